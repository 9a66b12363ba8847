package io.tiersift.format;

import java.util.zip.CRC32C;

/** CRC32C, the checksum that workers and providers can verify without a key. */
public final class Checksums {
  // Polynomials are bit-reflected: the top bit is x^0.
  private static final int POLYNOMIAL = 0x82F63B78;
  private static final int X_TO_THE_8 = 1 << 23;

  private Checksums() {}

  public static int crc32c(byte[] bytes) {
    return crc32c(bytes, 0, bytes.length);
  }

  public static int crc32c(byte[] bytes, int offset, int length) {
    CRC32C crc = new CRC32C();
    crc.update(bytes, offset, length);
    return (int) crc.getValue();
  }

  /** Returns the checksum of two byte strings joined, from the checksum of each. */
  static int concatenate(int first, int second, int secondLength) {
    int shifted = first;
    int power = X_TO_THE_8;
    for (int bits = secondLength; bits != 0; bits >>>= 1) {
      if ((bits & 1) != 0) {
        shifted = multiply(shifted, power);
      }
      power = multiply(power, power);
    }
    return shifted ^ second;
  }

  private static int multiply(int left, int right) {
    int product = 0;
    int term = right;
    for (int bits = left; bits != 0; bits <<= 1) {
      if (bits < 0) {
        product ^= term;
      }
      term = (term >>> 1) ^ (-(term & 1) & POLYNOMIAL);
    }
    return product;
  }
}
