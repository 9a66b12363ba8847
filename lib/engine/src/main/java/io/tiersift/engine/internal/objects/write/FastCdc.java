package io.tiersift.engine.internal.objects.write;

import io.tiersift.format.Fingerprinter;

/** Content-defined chunking by FastCDC (Xia and others, 2016), with normalisation level 2. */
final class FastCdc {
  static final int NO_CUT = -1;
  static final int MAX_FACTOR = 8;
  private static final long[] GEAR = gearTable();

  private final int usualBytes;
  private final long strictMask;
  private final long looseMask;

  FastCdc(int usualBytes) {
    this.usualBytes = usualBytes;
    int bits = Integer.numberOfTrailingZeros(usualBytes);
    // The top bits of the hash depend on the most bytes.
    strictMask = -1L << (Long.SIZE - bits - 2);
    looseMask = -1L << (Long.SIZE - bits + 2);
  }

  int maxBytes() {
    return MAX_FACTOR * usualBytes;
  }

  /**
   * Returns the end of the chunk that starts at {@code from}, or {@link #NO_CUT} if that lies past
   * {@code to}.
   */
  int cut(byte[] bytes, int from, int to) {
    long hash = 0;
    int at = from + usualBytes / 2;
    for (int end = Math.min(to, from + usualBytes); at < end; at++) {
      hash = (hash << 1) + GEAR[bytes[at] & 0xFF];
      if ((hash & strictMask) == 0) {
        return at + 1;
      }
    }
    for (int end = Math.min(to, from + maxBytes()); at < end; at++) {
      hash = (hash << 1) + GEAR[bytes[at] & 0xFF];
      if ((hash & looseMask) == 0) {
        return at + 1;
      }
    }
    return to - from >= maxBytes() ? from + maxBytes() : NO_CUT;
  }

  /**
   * Builds the gear table from the fingerprints of the byte values, which are random enough and the
   * same on every JDK.
   */
  private static long[] gearTable() {
    Fingerprinter fingerprinter = new Fingerprinter();
    long[] table = new long[256];
    for (int value = 0; value < table.length; value++) {
      table[value] = fingerprinter.of(0, new byte[] {(byte) value}, 0, 1).word0();
    }
    return table;
  }
}
