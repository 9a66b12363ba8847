package io.tiersift.engine.internal.env;

import java.io.Closeable;
import java.io.IOException;
import java.nio.file.Path;
import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/** A map sorted by unsigned key bytes. Safe for use by many threads. */
public interface KeyValueStore extends Closeable {
  /** The length of the prefixes that an index is searched by. */
  int INDEX_PREFIX_BYTES = 8;

  /** What a map is for, which decides what a crash may do to it. */
  enum Role {
    /**
     * For the catalog. A write is durable after the next {@link KeyValueStore#sync}. Until then a
     * crash may drop it, as for {@link #INDEX}.
     */
    CATALOG,
    /**
     * For reference counts. A write is durable when it returns. The entries are tiny, and are read
     * in sorted batches.
     */
    COUNTS,
    /** For a chunk index. A crash may drop the latest writes, whole and from the newest back. */
    INDEX
  }

  /** Opens and destroys maps. */
  interface Factory {
    KeyValueStore open(Path directory, Role role, boolean createIfMissing) throws IOException;

    /** Opens a map without writing a byte, as on a disk that has none free. Writes to it fail. */
    KeyValueStore openReadOnly(Path directory, Role role) throws IOException;

    /** Renames a closed map. Returns false if the new name is taken. */
    boolean rename(Path from, Path to) throws IOException;

    void destroy(Path directory) throws IOException;

    /** Returns the size of a map's tables without opening it, or 0 if there is no map. */
    long sizeBytes(Path directory) throws IOException;
  }

  /** Reads the map as it was when the cursor was opened. For one thread at a time. */
  interface Cursor extends AutoCloseable {
    /** Goes to just before the first key that is at least {@code from} and has the prefix. */
    void seek(byte[] prefix, byte[] from);

    default void seek(byte[] prefix) {
      seek(prefix, prefix);
    }

    /** Steps to the next key that has the prefix, if there is one. */
    boolean next() throws IOException;

    byte[] key();

    byte[] value() throws IOException;

    @Override
    void close();
  }

  static boolean startsWith(byte[] key, byte[] prefix) {
    return key.length >= prefix.length
        && Arrays.equals(key, 0, prefix.length, prefix, 0, prefix.length);
  }

  byte @Nullable [] get(byte[] key) throws IOException;

  Cursor cursor() throws IOException;

  /** Applies changes atomically. */
  void write(Changes changes) throws IOException;

  /** Makes the writes so far durable. For {@link Role#CATALOG} only. */
  void sync() throws IOException;

  /** Moves the writes so far from the map's own log into its tables. */
  void flush() throws IOException;

  /** Reads the map's tables from the disk, bypassing any cache, and throws if one is damaged. */
  void verify() throws IOException;

  /** Gives the space of deleted keys back to the disk. */
  void compact() throws IOException;

  long sizeBytes() throws IOException;
}
