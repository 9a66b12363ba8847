package io.tiersift.engine.internal.gc.layout;

/** Packs the ranks of a chunk's newest and oldest owner into an {@code int}. */
final class Signature {
  static final int NONE = 0;
  static final int MAX_RANK = 0xFFFF;

  private Signature() {}

  /**
   * Returns the signature of a chunk with one owner. The oldest rank is stored inverted, so that
   * {@link #join} takes the maximum of both halves.
   */
  static int of(int rank) {
    return rank << 16 | (MAX_RANK - rank);
  }

  static int join(int a, int b) {
    return Math.max(a >>> 16, b >>> 16) << 16 | Math.max(a & MAX_RANK, b & MAX_RANK);
  }

  static int newest(int signature) {
    return signature >>> 16;
  }

  static int oldest(int signature) {
    return MAX_RANK - (signature & MAX_RANK);
  }
}
