package io.tiersift.files.tar;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import io.tiersift.files.posix.Name;
import java.math.BigInteger;
import java.util.Arrays;

/** Reads and writes the fields of a 512-byte tar header within an array. */
public final class Block {
  public static final int BYTES = 512;

  /** The fields of ustar, and GNU's for sparse files. */
  enum Field {
    NAME(0, 100),
    MODE(100, 8),
    UID(108, 8),
    GID(116, 8),
    SIZE(124, 12),
    MODIFIED(136, 12),
    CHECKSUM(148, 8),
    FLAG(156, 1),
    TARGET(157, 100),
    MAGIC(257, 8),
    MAJOR(329, 8),
    MINOR(337, 8),
    PREFIX(345, 155),
    SPARSE_SIZE(483, 12);

    final int at;
    final int length;

    Field(int at, int length) {
      this.at = at;
      this.length = length;
    }

    boolean holds(long number) {
      return number >= 0 && number < 1L << (3 * (length - 1));
    }
  }

  private static final String USTAR = "ustar\0" + "00";

  private final byte[] bytes;
  private final int start;

  Block(byte[] bytes, int start) {
    this.bytes = bytes;
    this.start = start;
  }

  public static long padded(long length) {
    return (length + BYTES - 1) & -BYTES;
  }

  /** Writes a text field, and cuts off what does not fit. */
  Block put(Field field, String text) {
    System.arraycopy(
        text.getBytes(ISO_8859_1),
        0,
        bytes,
        start + field.at,
        Math.min(text.length(), field.length));
    return this;
  }

  /** Writes a number field in octal, or 0 if the number does not fit. */
  Block put(Field field, long number) {
    long rest = field.holds(number) ? number : 0;
    for (int at = start + field.at + field.length - 2; at >= start + field.at; at--, rest >>= 3) {
      bytes[at] = (byte) ('0' + (rest & 7));
    }
    return this;
  }

  void seal(char flag) {
    bytes[start + Field.FLAG.at] = (byte) flag;
    put(Field.MAGIC, USTAR).put(Field.CHECKSUM, sum(0xFF));
  }

  char flag() {
    return (char) Byte.toUnsignedInt(bytes[start + Field.FLAG.at]);
  }

  boolean isSet(int at) {
    return bytes[start + at] != 0;
  }

  Name text(Field field) {
    int length = 0;
    while (length < field.length && isSet(field.at + length)) {
      length++;
    }
    return Name.of(bytes, start + field.at, length);
  }

  Name path() {
    boolean hasPrefix = isSet(Field.PREFIX.at) && text(Field.MAGIC).bytes().equals("ustar");
    return hasPrefix ? text(Field.PREFIX).child(text(Field.NAME)) : text(Field.NAME);
  }

  long number(Field field) throws TarFormatException {
    return number(field.at, field.length);
  }

  /** Reads a number field, which is in octal, or in GNU's base 256 if the first bit is set. */
  long number(int offset, int length) throws TarFormatException {
    int at = start + offset;
    int end = at + length;
    if (bytes[at] < 0) {
      byte[] digits = Arrays.copyOfRange(bytes, at, end);
      digits[0] = (byte) ((byte) (digits[0] << 1) >> 1);
      BigInteger number = new BigInteger(digits);
      if (number.bitLength() > 62) {
        throw new TarFormatException("a header has a number that is too large");
      }
      return number.longValue();
    }
    long number = 0;
    for (; at < end && bytes[at] != 0; at++) {
      if (bytes[at] >= '0' && bytes[at] <= '7') {
        number = 8 * number + bytes[at] - '0';
      } else if (bytes[at] != ' ') {
        throw new TarFormatException("there is no tar header");
      }
    }
    return number;
  }

  boolean isEmpty() {
    return !isSet(Field.CHECKSUM.at) && sum(0xFF) == Field.CHECKSUM.length * ' ';
  }

  /**
   * Whether the header's checksum is right. A sum of signed bytes is accepted too, since some old
   * tools wrote that.
   */
  boolean isWhole() throws TarFormatException {
    long stated = number(Field.CHECKSUM);
    return stated == sum(0xFF) || stated == sum(-1);
  }

  /** Computes the header's checksum, in which the checksum field itself counts as spaces. */
  private int sum(int mask) {
    int sum = 0;
    for (int i = 0; i < BYTES; i++) {
      sum += bytes[start + i] & mask;
    }
    for (int i = 0; i < Field.CHECKSUM.length; i++) {
      sum += ' ' - (bytes[start + Field.CHECKSUM.at + i] & mask);
    }
    return sum;
  }
}
