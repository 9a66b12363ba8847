package io.tiersift.engine.internal.chunks.domain;

/**
 * Estimates how long a domain's disk takes to begin a read, and from that the widest gap that is
 * quicker to read than to skip.
 */
public final class DiskLatency {
  // The transfer rate of a spinning disk. On a quicker disk, the estimated latency is about zero.
  private static final double BYTES_PER_MILLI = 200_000;
  private static final int MOST_GAP_BYTES = 2 << 20;
  private static final double WEIGHT_OF_ONE_READ = 0.05;

  private static final double SLOW_MILLIS = 1;

  private volatile double millis;

  public synchronized void note(long readMillis, int bytes) {
    millis =
        millis
            + WEIGHT_OF_ONE_READ
                * (Math.clamp(
                        readMillis - bytes / BYTES_PER_MILLI,
                        0,
                        2 * MOST_GAP_BYTES / BYTES_PER_MILLI)
                    - millis);
  }

  public int gapBytes() {
    return (int) Math.min(MOST_GAP_BYTES, millis * BYTES_PER_MILLI);
  }

  public boolean isSlow() {
    return millis >= SLOW_MILLIS;
  }
}
