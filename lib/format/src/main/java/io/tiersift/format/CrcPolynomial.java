package io.tiersift.format;

/**
 * The polynomial arithmetic of one CRC, for combining checksums.
 *
 * @param reflected the polynomial in reversed bit order, so that the highest of its {@code bits}
 *     bits is x^0
 */
public record CrcPolynomial(long reflected, int bits) {
  public static final CrcPolynomial CRC32 = new CrcPolynomial(0xEDB88320L, 32);
  public static final CrcPolynomial CRC32C = new CrcPolynomial(0x82F63B78L, 32);
  public static final CrcPolynomial CRC64_NVME = new CrcPolynomial(0x9A6C9329AC4BC9B5L, 64);

  /** Returns the checksum of two byte strings joined, from the checksum of each. */
  public long concatenate(long first, long second, long secondLength) {
    return shift(first, secondLength) ^ second;
  }

  /** Returns a CRC remainder as it would be after {@code bytes} more zero bytes. */
  long shift(long remainder, long bytes) {
    long shifted = remainder;
    long power = 1L << (bits - 1 - Byte.SIZE);
    for (long left = bytes; left != 0; left >>>= 1) {
      if ((left & 1) != 0) {
        shifted = multiply(shifted, power);
      }
      power = multiply(power, power);
    }
    return shifted;
  }

  private long multiply(long left, long right) {
    long product = 0;
    long term = right;
    for (long rest = left << (Long.SIZE - bits); rest != 0; rest <<= 1) {
      if (rest < 0) {
        product ^= term;
      }
      term = (term >>> 1) ^ (-(term & 1) & reflected);
    }
    return product;
  }
}
