package io.tiersift.engine.internal.env;

import io.tiersift.api.engine.StoreEvent;
import io.tiersift.format.FormatException;
import io.tiersift.io.disk.DiskErrors;
import io.tiersift.objectstore.ObjectStoreException;
import java.io.IOException;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.locks.ReadWriteLock;
import java.util.concurrent.locks.ReentrantReadWriteLock;
import org.jspecify.annotations.Nullable;
import org.rocksdb.FlushOptions;
import org.rocksdb.Options;
import org.rocksdb.ReadOptions;
import org.rocksdb.RocksDB;
import org.rocksdb.RocksDBException;
import org.rocksdb.RocksIterator;
import org.rocksdb.Status;
import org.rocksdb.WriteBatch;
import org.rocksdb.WriteOptions;

/**
 * A map kept in a RocksDB database. Using it after it is closed throws an exception, where RocksDB
 * itself would crash the JVM.
 */
final class RocksStore implements KeyValueStore {
  // A search steps over each deleted key that is still in memory.
  private static final int DELETIONS_PER_FLUSH = 1 << 14;

  private interface Call<T extends @Nullable Object> {
    T run() throws RocksDBException;
  }

  private final Path directory;
  private final Options options;
  private final RocksDB db;
  private final WriteOptions writeOptions;
  private final ReadOptions cursorOptions;
  private final Set<RocksIterator> iterators = ConcurrentHashMap.newKeySet();
  private final ReadWriteLock lifetime = new ReentrantReadWriteLock();
  private boolean closed;

  private final StoreEvent.Listener events;
  private volatile boolean written;
  private final boolean flushesDeletions;
  private final AtomicInteger deletions = new AtomicInteger();

  RocksStore(Path directory, Role role, Options options, RocksDB db, StoreEvent.Listener events) {
    this.events = events;
    this.directory = directory;
    this.options = options;
    this.db = db;
    flushesDeletions = role == Role.CATALOG;
    writeOptions =
        new WriteOptions().setSync(role == Role.COUNTS).setDisableWAL(role == Role.INDEX);
    cursorOptions = new ReadOptions().setPrefixSameAsStart(role == Role.INDEX);
  }

  static IOException failure(Path directory, RocksDBException cause) {
    if (isDamage(cause)) {
      return FormatException.corrupt(
          "the database " + directory, String.valueOf(cause.getMessage()));
    }
    if (DiskErrors.isFull(cause)) {
      return new ObjectStoreException(
          ObjectStoreException.Reason.FULL, "the disk is full at " + directory, cause);
    }
    return new IOException("the database " + directory + " failed: " + cause.getMessage(), cause);
  }

  /**
   * Whether a failure shows a fault in the files, and not one of the machine, such as a lack of
   * file descriptors.
   */
  private static boolean isDamage(RocksDBException failure) {
    Status status = failure.getStatus();
    String message = String.valueOf(failure.getMessage());
    // RocksDB reports any failure to open a table at startup as corruption, so the message is
    // checked too.
    if (status == null || status.getCode() == Status.Code.IOError || message.contains("IO error")) {
      return DiskErrors.isMediaError(message) || message.contains("No such file");
    }
    // A changed byte can also pass for an unknown version or option.
    return Set.of(
            Status.Code.Corruption,
            Status.Code.NotFound,
            Status.Code.NotSupported,
            Status.Code.InvalidArgument)
        .contains(status.getCode());
  }

  @Override
  public byte @Nullable [] get(byte[] key) throws IOException {
    return this.<byte @Nullable []>whileOpen(() -> db.get(key));
  }

  @Override
  public Cursor cursor() throws IOException {
    return whileOpen(() -> new RocksCursor(db.newIterator(cursorOptions)));
  }

  @Override
  public void write(Changes changes) throws IOException {
    whileOpen(
        () -> {
          try (WriteBatch batch = new WriteBatch()) {
            for (Changes.Change change : changes.list()) {
              if (change.value() == null) {
                batch.delete(change.key());
                deletions.incrementAndGet();
              } else {
                batch.put(change.key(), change.value());
              }
            }
            written = true;
            db.write(writeOptions, batch);
          }
          if (flushesDeletions && deletions.get() >= DELETIONS_PER_FLUSH) {
            deletions.set(0);
            startFlush();
          }
          return true;
        });
  }

  @Override
  public void sync() throws IOException {
    whileOpen(
        () -> {
          db.syncWal();
          return true;
        });
  }

  @Override
  public void flush() throws IOException {
    whileOpen(
        () -> {
          flushMemory(true);
          return true;
        });
  }

  /** Starts a flush. Its failure is not that of the write before it, which has been applied. */
  private void startFlush() {
    try {
      flushMemory(false);
    } catch (RocksDBException e) {
      reportUnflushed(e);
    }
  }

  private void reportUnflushed(RocksDBException failure) {
    events.report(
        StoreEvent.Kind.WRITE_FAILED,
        "the database " + directory + " was not flushed: " + failure.getMessage());
  }

  private void flushMemory(boolean waits) throws RocksDBException {
    try (FlushOptions how = new FlushOptions().setWaitForFlush(waits).setAllowWriteStall(true)) {
      db.flush(how);
    }
  }

  @Override
  public void verify() throws IOException {
    whileOpen(
        () -> {
          db.verifyChecksum();
          return true;
        });
  }

  @Override
  public void compact() throws IOException {
    whileOpen(
        () -> {
          db.compactRange();
          return true;
        });
  }

  @Override
  public long sizeBytes() throws IOException {
    return whileOpen(() -> db.getLongProperty("rocksdb.total-sst-files-size"));
  }

  @Override
  public void close() {
    lifetime.writeLock().lock();
    try {
      if (!closed) {
        closed = true;
        iterators.forEach(RocksIterator::close);
        if (written) {
          flushBeforeClosing();
        }
        db.close();
        writeOptions.close();
        cursorOptions.close();
        options.close();
      }
    } finally {
      lifetime.writeLock().unlock();
    }
  }

  /** Writes out what is only in memory, so that the next start has nothing to catch up on. */
  private void flushBeforeClosing() {
    try {
      flushMemory(true);
    } catch (RocksDBException e) {
      // Nothing is lost: the catalog still has its log, and an index catches up when it opens.
      reportUnflushed(e);
    }
  }

  private <T extends @Nullable Object> T whileOpen(Call<T> call) throws IOException {
    lifetime.readLock().lock();
    try {
      if (closed) {
        throw new IOException("the store is closed");
      }
      return call.run();
    } catch (RocksDBException e) {
      throw failure(directory, e);
    } finally {
      lifetime.readLock().unlock();
    }
  }

  private final class RocksCursor implements Cursor {
    private final RocksIterator iterator;
    private byte[] prefix = {};
    private byte @Nullable [] pendingSeek = prefix;
    private byte[] key = {};

    RocksCursor(RocksIterator iterator) {
      this.iterator = iterator;
      iterators.add(iterator);
    }

    @Override
    public void seek(byte[] prefix, byte[] from) {
      this.prefix = prefix;
      pendingSeek = Arrays.compareUnsigned(from, prefix) < 0 ? prefix : from;
    }

    @Override
    public boolean next() throws IOException {
      return whileOpen(this::step);
    }

    private boolean step() throws RocksDBException {
      if (pendingSeek != null) {
        iterator.seek(pendingSeek);
        pendingSeek = null;
      } else if (iterator.isValid()) {
        iterator.next();
      }
      if (!iterator.isValid()) {
        // A read error looks like the end of the keys until the status is asked for.
        iterator.status();
        return false;
      }
      key = iterator.key();
      return KeyValueStore.startsWith(key, prefix);
    }

    @Override
    public byte[] key() {
      return key;
    }

    @Override
    public byte[] value() throws IOException {
      return whileOpen(iterator::value);
    }

    @Override
    public void close() {
      lifetime.readLock().lock();
      try {
        iterators.remove(iterator);
        iterator.close();
      } finally {
        lifetime.readLock().unlock();
      }
    }
  }
}
