package io.tiersift.engine.internal.chunks.domain;

import io.tiersift.engine.internal.env.KeyValueStore;
import java.io.Closeable;
import java.io.IOException;
import java.io.InterruptedIOException;
import java.nio.file.Path;
import org.jspecify.annotations.Nullable;

/**
 * Owns the database with a domain's reference counts. It is opened when first needed, and then
 * stays open, so that its compactions can finish.
 */
public final class CountFiles implements Closeable {
  private final KeyValueStore.Factory maps;
  private final Path directory;
  private @Nullable KeyValueStore map;
  private boolean closed;

  public CountFiles(KeyValueStore.Factory maps, Path domainDirectory) {
    this.maps = maps;
    directory = directoryIn(domainDirectory);
  }

  public static Path directoryIn(Path domainDirectory) {
    return domainDirectory.resolve("counts");
  }

  public synchronized KeyValueStore open() throws IOException {
    requireOpen();
    if (map == null) {
      map = maps.open(directory, KeyValueStore.Role.COUNTS, true);
    }
    return map;
  }

  /** Closes and deletes the database, whatever state its files are in. */
  public synchronized void destroy() throws IOException {
    requireOpen();
    release();
    maps.destroy(directory);
  }

  private void requireOpen() throws IOException {
    if (closed) {
      throw new InterruptedIOException("the store is closed");
    }
  }

  private void release() throws IOException {
    try (KeyValueStore _ = map) {
      map = null;
    }
  }

  @Override
  public synchronized void close() throws IOException {
    closed = true;
    release();
  }
}
