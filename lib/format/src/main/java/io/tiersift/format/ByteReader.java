package io.tiersift.format;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.List;

/** Reads what a {@link ByteWriter} wrote. Any other input is a {@link FormatException}. */
public final class ByteReader {
  /** Reads one item of a list. */
  interface Item<T> {
    T read() throws FormatException;
  }

  /** A limit on the total number of items in several lists. */
  static final class Quota {
    private int left;

    Quota(int items) {
      left = items;
    }
  }

  private final ByteBuffer buffer;
  private final String subject;

  public ByteReader(byte[] bytes, String subject) {
    this(bytes, 0, bytes.length, subject);
  }

  public ByteReader(byte[] bytes, int offset, int length, String subject) {
    this.buffer = ByteBuffer.wrap(bytes, offset, length);
    this.subject = subject;
  }

  public long number() throws FormatException {
    long value = 0;
    for (int shift = 0; shift < Long.SIZE - 1; shift += 7) {
      byte next = need(1).get();
      value |= (long) (next & 0x7F) << shift;
      if (next >= 0) {
        return value;
      }
    }
    throw corrupt("a number is longer than 63 bits");
  }

  public int numberUpTo(int limit) throws FormatException {
    long value = number();
    if (value > limit) {
      throw corrupt("a field is " + value + ", past its limit of " + limit);
    }
    return (int) value;
  }

  /** Reads how many items follow. Each takes a byte at least, which bounds what is allocated. */
  public int count() throws FormatException {
    return numberUpTo(buffer.remaining());
  }

  int int32() throws FormatException {
    return need(Integer.BYTES).getInt();
  }

  public long int64() throws FormatException {
    return need(Long.BYTES).getLong();
  }

  public byte[] bytes() throws FormatException {
    byte[] value = new byte[count()];
    need(value.length).get(value);
    return value;
  }

  public String text() throws FormatException {
    return new String(bytes(), UTF_8);
  }

  <T> List<T> list(int maxItems, Item<T> item) throws FormatException {
    return list(new Quota(maxItems), item);
  }

  <T> List<T> list(Quota quota, Item<T> item) throws FormatException {
    int count = numberUpTo(quota.left);
    quota.left -= count;
    List<T> items = new ArrayList<>();
    for (int i = 0; i < count; i++) {
      items.add(item.read());
    }
    return items;
  }

  public int remainingBytes() {
    return buffer.remaining();
  }

  public boolean hasMore() {
    return buffer.hasRemaining();
  }

  public void expectEnd() throws FormatException {
    if (hasMore()) {
      throw corrupt(buffer.remaining() + " bytes follow its end");
    }
  }

  public FormatException corrupt(String detail) {
    return FormatException.corrupt(subject, detail);
  }

  private ByteBuffer need(int bytes) throws FormatException {
    if (buffer.remaining() < bytes) {
      throw corrupt("it ends early");
    }
    return buffer;
  }
}
