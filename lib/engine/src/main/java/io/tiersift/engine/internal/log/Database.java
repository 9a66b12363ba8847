package io.tiersift.engine.internal.log;

import io.tiersift.engine.internal.kv.Changes;
import io.tiersift.engine.internal.kv.KeyValueStore;
import io.tiersift.engine.internal.kv.MemoryOverlay;
import io.tiersift.format.ByteReader;
import io.tiersift.format.ByteWriter;
import io.tiersift.format.FormatException;
import java.io.Closeable;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * The catalog's database, which notes its own position in the log.
 *
 * <p>Each write adds a key for its position and deletes that of the one before. RocksDB can drop
 * writes from the middle of its history without a word, when the end of its manifest is damaged.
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

  private Database(KeyValueStore map, Path directory) {
    this.map = map;
    subject = "the database " + directory;
  }

  /** Throws if it is missing or damaged. */
  static Database open(Path directory, KeyValueStore.Factory maps) throws IOException {
    Database database =
        new Database(
            MemoryOverlay.openEvenIfFull(maps, directory, KeyValueStore.Role.CATALOG, false),
            directory);
    try {
      database.position = database.readPosition();
      return database;
    } catch (IOException e) {
      database.close();
      throw e;
    }
  }

  static Database create(Path directory, KeyValueStore.Factory maps) throws IOException {
    return new Database(maps.open(directory, KeyValueStore.Role.CATALOG, true), directory);
  }

  private @Nullable LogPosition readPosition() throws IOException {
    List<LogPosition> found = new ArrayList<>();
    try (KeyValueStore.Cursor cursor = map.cursor()) {
      cursor.seek(POSITIONS);
      while (found.size() < 2 && cursor.next()) {
        ByteReader in = new ByteReader(cursor.value(), subject);
        found.add(new LogPosition(in.number(), in.int64()));
      }
    }
    if (found.size() != (map.get(FIRST_KEY) == null ? 0 : 1)) {
      throw FormatException.corrupt(subject, "it has lost writes from the middle of its history");
    }
    return found.isEmpty() ? null : found.getFirst();
  }

  KeyValueStore map() {
    return map;
  }

  /** Null for one of format version 1, a new one, and one whose rebuilding was cut short. */
  @Nullable LogPosition position() {
    return position;
  }

  /** False if the disk was too full to open it for writing. */
  boolean isOnDisk() {
    return !(map instanceof MemoryOverlay);
  }

  /** Applies changes and the position that they lead to, atomically. */
  void write(Changes changes, LogPosition next) throws IOException {
    Changes all = new Changes();
    changes.list().forEach(all::add);
    LogPosition before = position;
    if (before == null) {
      all.put(FIRST_KEY, new byte[0]);
    } else {
      all.delete(keyOf(before));
    }
    all.put(keyOf(next), new ByteWriter().number(next.sequence()).int64(next.token()).toBytes());
    map.write(all);
    position = next;
  }

  private static byte[] keyOf(LogPosition position) {
    return ByteBuffer.allocate(POSITIONS.length + Long.BYTES)
        .put(POSITIONS)
        .putLong(position.sequence())
        .array();
  }

  @Override
  public void close() throws IOException {
    map.close();
  }
}
