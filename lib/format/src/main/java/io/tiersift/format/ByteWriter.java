package io.tiersift.format;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.List;
import java.util.function.Consumer;

/** Builds a payload from the primitives that {@link ByteReader} reads back. */
public final class ByteWriter {
  private ByteBuffer buffer = ByteBuffer.allocate(256);

  /** Returns the encoding of a single number. */
  public static byte[] ofNumber(long value) {
    return value >= 0 && value < 0x80
        ? new byte[] {(byte) value}
        : new ByteWriter().number(value).toBytes();
  }

  /** Writes a non-negative number in seven-bit groups, least significant first. */
  public ByteWriter number(long value) {
    if (value < 0) {
      throw new IllegalArgumentException("negative number " + value);
    }
    ByteBuffer out = room(9);
    long rest = value;
    for (; rest >= 0x80; rest >>>= 7) {
      out.put((byte) (rest | 0x80));
    }
    out.put((byte) rest);
    return this;
  }

  ByteWriter int32(int value) {
    room(Integer.BYTES).putInt(value);
    return this;
  }

  public ByteWriter int64(long value) {
    room(Long.BYTES).putLong(value);
    return this;
  }

  /** Writes the number of bytes, and then the bytes. */
  public ByteWriter bytes(byte[] value) {
    number(value.length);
    room(value.length).put(value);
    return this;
  }

  public ByteWriter text(String value) {
    return bytes(value.getBytes(UTF_8));
  }

  /** Writes the number of items, and then each item. */
  <T> ByteWriter list(List<T> items, Consumer<T> writeItem) {
    number(items.size());
    items.forEach(writeItem);
    return this;
  }

  public int size() {
    return buffer.position();
  }

  public byte[] toBytes() {
    return Arrays.copyOf(buffer.array(), size());
  }

  private ByteBuffer room(int bytes) {
    if (buffer.remaining() < bytes) {
      buffer = ByteBuffer.allocate(2 * buffer.capacity() + bytes).put(buffer.flip());
    }
    return buffer;
  }
}
