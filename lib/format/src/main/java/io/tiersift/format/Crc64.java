package io.tiersift.format;

import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import java.nio.ByteOrder;
import java.util.Arrays;

/** Computes CRC-64/NVME, the checksum that Azure reports for the ranges that it copies. */
public final class Crc64 {
  private static final VarHandle WORDS =
      MethodHandles.byteArrayViewVarHandle(long[].class, ByteOrder.LITTLE_ENDIAN);
  // Entry 256 n + b is the CRC remainder of the byte b followed by n zero bytes.
  private static final long[] TABLE = new long[Long.BYTES * 256];

  static {
    Arrays.setAll(TABLE, i -> CrcPolynomial.CRC64_NVME.shift(i % 256, 1 + i / 256));
  }

  private Crc64() {}

  public static long of(byte[] bytes, int offset, int length) {
    return extend(0, bytes, offset, length);
  }

  /**
   * Continues a checksum: given the checksum {@code before} of some bytes, it returns that of those
   * bytes followed by these.
   */
  public static long extend(long before, byte[] bytes, int offset, int length) {
    long crc = ~before;
    int at = offset;
    for (; at + Long.BYTES <= offset + length; at += Long.BYTES) {
      long word = crc ^ (long) WORDS.get(bytes, at);
      crc = 0;
      for (int i = 0; i < Long.BYTES; i++) {
        crc ^= TABLE[256 * (7 - i) + (int) ((word >>> (8 * i)) & 0xFF)];
      }
    }
    for (; at < offset + length; at++) {
      crc = TABLE[(int) (crc ^ bytes[at]) & 0xFF] ^ (crc >>> 8);
    }
    return ~crc;
  }
}
