package io.tiersift.engine.internal.objects.write;

import io.tiersift.format.Checksums;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import java.nio.ByteOrder;

/** Recognises a tar header from its own 512 bytes. */
final class TarHeader {
  static final int BLOCK_BYTES = 512;
  private static final int NAME_BYTES = 100;
  private static final int SIZE_AT = 124;
  private static final int SIZE_BYTES = 12;
  private static final int CHECKSUM_AT = 148;
  private static final int CHECKSUM_BYTES = 8;
  private static final int TYPE_AT = 156;
  private static final int MAX_EXTENSION_BYTES = 1 << 20;

  private static final VarHandle WORDS =
      MethodHandles.byteArrayViewVarHandle(long[].class, ByteOrder.nativeOrder());
  private static final long EVEN_BYTES = 0x00FF00FF00FF00FFL;
  private static final long EVEN_PAIRS = 0x0000FFFF0000FFFFL;

  private TarHeader() {}

  static boolean isAt(byte[] bytes, int block) {
    long stated = octal(bytes, block + CHECKSUM_AT, CHECKSUM_BYTES);
    if (stated <= 0) {
      return false;
    }
    // The checksum counts its own field as spaces.
    int sum = CHECKSUM_BYTES * ' ' - sum(bytes, block + CHECKSUM_AT, CHECKSUM_BYTES);
    return stated == sum + sum(bytes, block, BLOCK_BYTES);
  }

  /** How many of the following blocks belong to this header: PAX records, or a long name. */
  static int extensionBlocks(byte[] bytes, int block) {
    byte type = bytes[block + TYPE_AT];
    if (type != 'x' && type != 'g' && type != 'L' && type != 'K') {
      return 0;
    }
    long size = octal(bytes, block + SIZE_AT, SIZE_BYTES);
    return size < 0 || size > MAX_EXTENSION_BYTES ? 0 : Math.ceilDiv((int) size, BLOCK_BYTES);
  }

  static int nameHash(byte[] bytes, int block) {
    return Checksums.crc32c(bytes, block, NAME_BYTES);
  }

  /** Sums bytes eight at a time, as four pairs. A block's sums cannot overflow their 16 bits. */
  private static int sum(byte[] bytes, int from, int length) {
    long pairs = 0;
    for (int at = from; at < from + length; at += Long.BYTES) {
      long word = (long) WORDS.get(bytes, at);
      pairs += (word & EVEN_BYTES) + ((word >>> Byte.SIZE) & EVEN_BYTES);
    }
    long halves = (pairs & EVEN_PAIRS) + ((pairs >>> Short.SIZE) & EVEN_PAIRS);
    return (int) halves + (int) (halves >>> Integer.SIZE);
  }

  /** Parses a field of spaces, octal digits and then padding. Returns -1 for anything else. */
  private static long octal(byte[] bytes, int from, int length) {
    int at = from;
    int end = from + length;
    while (at < end && bytes[at] == ' ') {
      at++;
    }
    long value = 0;
    for (; at < end && bytes[at] >= '0' && bytes[at] <= '7'; at++) {
      value = 8 * value + bytes[at] - '0';
    }
    for (; at < end; at++) {
      if (bytes[at] != 0 && bytes[at] != ' ') {
        return -1;
      }
    }
    return value;
  }
}
