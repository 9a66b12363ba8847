package io.tiersift.engine.internal.kv;

import io.tiersift.cloud.ObjectStoreException;
import io.tiersift.engine.server.StoreEvent;
import java.io.IOException;
import java.nio.file.FileAlreadyExistsException;
import java.nio.file.Files;
import java.nio.file.Path;
import org.rocksdb.BlockBasedTableConfig;
import org.rocksdb.BloomFilter;
import org.rocksdb.Cache;
import org.rocksdb.CompressionType;
import org.rocksdb.IndexType;
import org.rocksdb.InfoLogLevel;
import org.rocksdb.LRUCache;
import org.rocksdb.Options;
import org.rocksdb.RocksDB;
import org.rocksdb.RocksDBException;

/** Opens RocksDB databases that share one bounded cache. */
public final class RocksFactory implements KeyValueStore.Factory {
  private static final long WRITE_BUFFER_BYTES = 8 << 20;
  private static final int FILTER_BITS_PER_KEY = 10;

  private interface Opener {
    RocksDB open(Options options, String directory) throws RocksDBException;
  }

  private final Cache cache;

  private final StoreEvent.Listener events;

  public RocksFactory(long cacheBytes, StoreEvent.Listener events) {
    this.events = events;
    RocksDB.loadLibrary();
    cache = new LRUCache(cacheBytes, 2);
  }

  @Override
  public KeyValueStore open(Path directory, KeyValueStore.Role role, boolean createIfMissing)
      throws IOException {
    if (!createIfMissing) {
      requireDatabase(directory);
    }
    return open(
        directory, role, optionsFor(role).setCreateIfMissing(createIfMissing), RocksDB::open);
  }

  @Override
  public KeyValueStore openReadOnly(Path directory, KeyValueStore.Role role) throws IOException {
    requireDatabase(directory);
    return open(directory, role, optionsFor(role), RocksDB::openReadOnly);
  }

  private KeyValueStore open(
      Path directory, KeyValueStore.Role role, Options options, Opener opener) throws IOException {
    try {
      return new RocksStore(
          directory, role, options, opener.open(options, directory.toString()), events);
    } catch (RocksDBException e) {
      options.close();
      throw RocksStore.failure(directory, e);
    }
  }

  /** RocksDB would say that it is missing too, but only after it has made the directory. */
  private static void requireDatabase(Path directory) throws IOException {
    if (Files.notExists(directory.resolve("CURRENT"))) {
      throw ObjectStoreException.notFound("the database " + directory);
    }
  }

  private Options optionsFor(KeyValueStore.Role role) {
    BlockBasedTableConfig tables =
        new BlockBasedTableConfig()
            .setBlockCache(cache)
            // Filters and block indexes grow with the store, so they too are paged through the
            // cache.
            .setCacheIndexAndFilterBlocks(true)
            .setIndexType(IndexType.kTwoLevelIndexSearch)
            .setPartitionFilters(true)
            .setFilterPolicy(new BloomFilter(FILTER_BITS_PER_KEY));
    Options options =
        new Options()
            .setWriteBufferSize(WRITE_BUFFER_BYTES)
            .setMaxOpenFiles(256)
            .setMaxFileOpeningThreads(1)
            .setAllowFAllocate(false)
            .setStatsDumpPeriodSec(0)
            .setStatsPersistPeriodSec(0)
            .setInfoLogLevel(InfoLogLevel.ERROR_LEVEL)
            .setKeepLogFileNum(1)
            .setCompressionType(CompressionType.LZ4_COMPRESSION);
    if (role == KeyValueStore.Role.INDEX) {
      tables.setWholeKeyFiltering(false);
      options
          .useFixedLengthPrefixExtractor(KeyValueStore.INDEX_PREFIX_BYTES)
          .setMemtablePrefixBloomSizeRatio(0.05);
    }
    if (role == KeyValueStore.Role.COUNTS) {
      // Fingerprints do not compress, and a batch reads one key of each block that it loads.
      options
          .setCompressionType(CompressionType.NO_COMPRESSION)
          .setWriteBufferSize(2 * WRITE_BUFFER_BYTES)
          .setMemtableWholeKeyFiltering(true)
          .setMemtablePrefixBloomSizeRatio(0.05);
      // Every read asks each of the newest files.
      tables.setPinL0FilterAndIndexBlocksInCache(true);
    }
    return options.setTableFormatConfig(tables);
  }

  @Override
  public boolean rename(Path from, Path to) throws IOException {
    try {
      Files.move(from, to);
      return true;
    } catch (FileAlreadyExistsException e) {
      return false;
    }
  }

  @Override
  public void destroy(Path directory) throws IOException {
    if (!Files.exists(directory)) {
      return;
    }
    try (Options options = new Options()) {
      RocksDB.destroyDB(directory.toString(), options);
    } catch (RocksDBException e) {
      throw RocksStore.failure(directory, e);
    }
  }
}
