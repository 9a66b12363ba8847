package io.tiersift.engine.internal.env;

import io.tiersift.api.engine.StoreEvent;
import io.tiersift.objectstore.ObjectStoreException;
import java.io.IOException;
import java.nio.file.FileAlreadyExistsException;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Stream;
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
import org.rocksdb.TablePropertiesCollectorFactory;

/** Opens RocksDB databases that share one bounded cache. */
public final class RocksFactory implements KeyValueStore.Factory {
  // It stays small however much memory there is. On a full disk, what a crash has taken from an
  // index must fit in a MemoryOverlay, and a flush in the reserve.
  private static final long WRITE_BUFFER_BYTES = 8 << 20;

  private static final double SHARE_FOR_FILTERS = 0.8;
  private static final int DELETION_WINDOW = 8192;
  private static final int FILTER_BITS_PER_KEY = 10;

  private interface Opener {
    RocksDB open(Options options, String directory) throws RocksDBException;
  }

  private final Cache cache;

  private final StoreEvent.Listener events;

  /**
   * Makes a factory that spends two thirds of its memory on the cache, and leaves the rest for
   * writes that are not yet in a table.
   */
  public RocksFactory(long memoryBytes, StoreEvent.Listener events) {
    this.events = events;
    RocksDB.loadLibrary();
    // Filters and block indexes have a pool of their own, so that no scan pushes them out.
    cache = new LRUCache(memoryBytes / 3 * 2, 2, false, SHARE_FOR_FILTERS);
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

  /**
   * Throws if the directory has no database. RocksDB would report that too, but only after it has
   * created the directory.
   */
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
          .setMemtablePrefixBloomSizeRatio(0.05)
          // Keys are random, so each compaction rewrites a whole level. A first level about as
          // large as what is flushed into it keeps that cheap.
          .setMaxBytesForLevelBase(4 * WRITE_BUFFER_BYTES)
          .setCompressionType(CompressionType.NO_COMPRESSION)
          .setBottommostCompressionType(CompressionType.LZ4_COMPRESSION);
    }
    if (role == KeyValueStore.Role.CATALOG) {
      // Queues leave runs of deleted keys, which each search would step over until they are
      // compacted.
      try (TablePropertiesCollectorFactory runs =
          TablePropertiesCollectorFactory.NewCompactOnDeletionCollectorFactory(
              DELETION_WINDOW, DELETION_WINDOW / 2, 0)) {
        options.setTablePropertiesCollectorFactory(List.of(runs));
      }
    }
    if (role == KeyValueStore.Role.COUNTS) {
      // Fingerprints do not compress, and a batch reads one key of each block that it loads.
      options
          .setCompressionType(CompressionType.NO_COMPRESSION)
          .setWriteBufferSize(2 * WRITE_BUFFER_BYTES)
          .setMemtableWholeKeyFiltering(true)
          .setMemtablePrefixBloomSizeRatio(0.05);
      // Every read consults each level-0 file, so their filters stay in the cache.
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

  @Override
  public long sizeBytes(Path directory) throws IOException {
    try (Stream<Path> files = Files.list(directory)) {
      // A file that a compaction has just deleted has the length 0.
      return files
          .filter(file -> file.toString().endsWith(".sst"))
          .mapToLong(file -> file.toFile().length())
          .sum();
    } catch (NoSuchFileException e) {
      return 0;
    }
  }
}
