package io.tiersift.engine.internal.catalog.log;

import io.tiersift.engine.internal.env.Changes;
import io.tiersift.engine.internal.env.KeyValueStore;
import io.tiersift.engine.internal.env.MemoryOverlay;
import io.tiersift.format.ByteReader;
import io.tiersift.format.ByteWriter;
import io.tiersift.format.FormatException;
import java.io.Closeable;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.Path;
import org.jspecify.annotations.Nullable;

/**
 * The catalog's database, which notes its own position in the log.
 *
 * <p>Each write adds a key for its position and deletes that of the one before. RocksDB can drop
 * writes from the middle of its history without an error, when the end of its manifest is damaged.
 * That brings an old position back, or takes the first key away, and so is noticed.
 */
final class Database implements Closeable {
  // These sort first, so that no scan of other keys runs into their tombstones.
  private static final byte[] FIRST_KEY = {0, 0};
  private static final byte[] POSITIONS = {0, 1};

  /** No key of the catalog's own is less than this. */
  static final byte[] LEAST_CONTENT_KEY = {1};

  private final KeyValueStore map;
  private final String subject;
  private volatile @Nullable LogPosition position;
  private byte @Nullable [] positionKey;
  private long unpositionedWrites;

  private Database(KeyValueStore map, Path directory) {
    this.map = map;
    subject = "the database " + directory;
  }

  /** Opens the database and reads its position. Throws if it is missing or damaged. */
  static Database open(Path directory, KeyValueStore.Factory maps) throws IOException {
    Database database =
        new Database(
            MemoryOverlay.openEvenIfFull(maps, directory, KeyValueStore.Role.CATALOG, false),
            directory);
    try {
      database.readPosition();
      return database;
    } catch (IOException e) {
      database.close();
      throw e;
    }
  }

  static Database create(Path directory, KeyValueStore.Factory maps) throws IOException {
    return new Database(maps.open(directory, KeyValueStore.Role.CATALOG, true), directory);
  }

  private void readPosition() throws IOException {
    int found = 0;
    try (KeyValueStore.Cursor cursor = map.cursor()) {
      cursor.seek(POSITIONS);
      for (; found < 2 && cursor.next(); found++) {
        ByteReader in = new ByteReader(cursor.value(), subject);
        position = in.hasMore() ? new LogPosition(in.number(), in.int64()) : null;
        positionKey = cursor.key();
        unpositionedWrites = Math.min(0, ByteBuffer.wrap(positionKey).getLong(POSITIONS.length));
      }
    }
    if (found != (map.get(FIRST_KEY) == null ? 0 : 1)) {
      throw FormatException.corrupt(subject, "it has lost writes from the middle of its history");
    }
  }

  /**
   * Whether the database has never been written to through this class, because it is new or of
   * format version 1.
   */
  boolean isUnlogged() {
    return positionKey == null;
  }

  KeyValueStore map() {
    return map;
  }

  /**
   * Returns the position in the log that the database has reached, or null while it is unlogged or
   * is being rebuilt.
   */
  @Nullable LogPosition position() {
    return position;
  }

  /**
   * Whether writes reach the disk. It is false if the disk was too full to open the database for
   * writing, so that changes stay in memory.
   */
  boolean isOnDisk() {
    return !(map instanceof MemoryOverlay);
  }

  /** Applies changes and the position that they lead to, atomically. */
  void write(Changes changes, LogPosition next) throws IOException {
    write(
        changes,
        next.sequence(),
        new ByteWriter().number(next.sequence()).int64(next.token()).toBytes());
    position = next;
  }

  /**
   * Applies one batch of a rebuild. The database then has no position, but the batch still replaces
   * the position key, so that a lost write is noticed.
   */
  void writeUnpositioned(Changes changes) throws IOException {
    write(changes, --unpositionedWrites, new byte[0]);
    position = null;
  }

  private void write(Changes changes, long number, byte[] value) throws IOException {
    Changes all = new Changes();
    changes.list().forEach(all::add);
    if (positionKey == null) {
      all.put(FIRST_KEY, new byte[0]);
    } else {
      all.delete(positionKey);
    }
    byte[] key =
        ByteBuffer.allocate(POSITIONS.length + Long.BYTES).put(POSITIONS).putLong(number).array();
    all.put(key, value);
    map.write(all);
    positionKey = key;
  }

  @Override
  public void close() throws IOException {
    map.close();
  }
}
