package io.tiersift.engine.internal.catalog.log;

import static java.util.Objects.requireNonNull;

import io.tiersift.engine.internal.env.KeyValueStore;
import java.io.IOException;
import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/**
 * A cursor that outlives the reopening or rebuilding of its database, as long as no transaction has
 * changed what it would see.
 */
final class ResumingCursor implements KeyValueStore.Cursor {
  /** Replaces a cursor that has failed by one with the same view, or throws. */
  interface Reopener {
    KeyValueStore.Cursor after(IOException failure) throws IOException;
  }

  private final Reopener reopener;
  private KeyValueStore.Cursor cursor;
  private byte[] prefix = {};
  private byte[] from = {};
  private byte @Nullable [] key;
  private byte[] value = {};

  ResumingCursor(KeyValueStore.Cursor cursor, Reopener reopener) {
    this.cursor = cursor;
    this.reopener = reopener;
  }

  @Override
  public void seek(byte[] prefix, byte[] from) {
    this.prefix = prefix;
    this.from = from;
    key = null;
    cursor.seek(prefix, from);
  }

  @Override
  public boolean next() throws IOException {
    try {
      return step();
    } catch (IOException e) {
      KeyValueStore.Cursor failed = cursor;
      cursor = reopener.after(e);
      failed.close();
      // The least key after another is that key and a zero byte.
      cursor.seek(prefix, key == null ? from : Arrays.copyOf(key, key.length + 1));
      return step();
    }
  }

  private boolean step() throws IOException {
    if (!cursor.next()) {
      return false;
    }
    value = cursor.value();
    key = cursor.key();
    return true;
  }

  @Override
  public byte[] key() {
    return requireNonNull(key);
  }

  @Override
  public byte[] value() {
    return value;
  }

  @Override
  public void close() {
    cursor.close();
  }
}
