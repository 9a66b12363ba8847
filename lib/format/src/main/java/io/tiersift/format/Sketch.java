package io.tiersift.format;

/**
 * Computes a chunk's <em>sketch</em>, by which similar chunks are found. It has two
 * <em>features</em> of 32 bits: the least hash of any 64 bytes near the chunk's start, and the same
 * near its end. The content decides where chunks end, so similar chunks mostly share an end, and
 * the bytes between need not be read.
 */
public final class Sketch {
  private static final int END_BYTES = 160;
  // Shorter windows, as at the start of the hashing, are too common to tell chunks apart.
  private static final int LEAST_WINDOW_BYTES = 48;
  private static final long MIX = 0x9E3779B97F4A7C15L;
  private static final int SAMPLE_MASK = 7;

  private Sketch() {}

  public static long of(byte[] bytes, int offset, int length) {
    int span = Math.min(END_BYTES, length / 2);
    return (long) feature(bytes, offset, span) << Integer.SIZE
        | Integer.toUnsignedLong(feature(bytes, offset + length - span, span));
  }

  public static int start(long sketch) {
    return (int) (sketch >>> Integer.SIZE);
  }

  public static int end(long sketch) {
    return (int) sketch;
  }

  /** Whether a sketch is among the one in eight that the index has. */
  public static boolean isSampled(long sketch) {
    return ((start(sketch) + end(sketch)) & SAMPLE_MASK) == 0;
  }

  private static int feature(byte[] bytes, int offset, int length) {
    int first = Math.min(LEAST_WINDOW_BYTES, length) - 1;
    long hash = 0;
    long least = Long.MAX_VALUE;
    for (int i = 0; i < length; i++) {
      // A byte has left the hash after 64 shifts.
      long word = (bytes[offset + i] + 0x101) * MIX;
      hash = (hash << 1) + (word ^ (word >>> 29));
      least = i < first ? least : Math.min(least, hash);
    }
    return (int) ((least * MIX) >>> Integer.SIZE);
  }
}
