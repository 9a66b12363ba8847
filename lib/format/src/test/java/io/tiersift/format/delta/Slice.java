package io.tiersift.format.delta;

import java.util.Arrays;

/** Bytes in the middle of a buffer, so that a read past either end gives something else. */
@SuppressWarnings("ArrayRecordComponent") // Never compared.
record Slice(byte[] buffer, int offset, int length) implements Bytes {
  static final byte PADDING = -1;

  static Slice padded(byte[] bytes) {
    byte[] buffer = new byte[bytes.length + 40];
    Arrays.fill(buffer, PADDING);
    System.arraycopy(bytes, 0, buffer, 20, bytes.length);
    return new Slice(buffer, 20, bytes.length);
  }
}
