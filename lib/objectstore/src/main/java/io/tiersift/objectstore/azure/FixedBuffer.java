package io.tiersift.objectstore.azure;

import java.io.IOException;
import java.io.OutputStream;
import java.util.Arrays;

/** Collects a download, and refuses more than was asked for. */
final class FixedBuffer extends OutputStream {
  private static final int FIRST_BYTES = 4 << 20;

  private final int limit;
  private byte[] buffer;
  private int size;

  FixedBuffer(int limit) {
    this.limit = limit;
    buffer = new byte[Math.min(limit, FIRST_BYTES)];
  }

  @Override
  public void write(int value) throws IOException {
    write(new byte[] {(byte) value}, 0, 1);
  }

  @Override
  public void write(byte[] bytes, int offset, int length) throws IOException {
    if (length > limit - size) {
      throw new IOException("the server ignored a range request");
    }
    if (length > buffer.length - size) {
      buffer = Arrays.copyOf(buffer, limit);
    }
    System.arraycopy(bytes, offset, buffer, size, length);
    size += length;
  }

  byte[] bytes() {
    return size == buffer.length ? buffer : Arrays.copyOf(buffer, size);
  }
}
