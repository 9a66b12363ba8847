package io.tiersift.engine.internal.chunks.domain;

/**
 * How many bytes of data one mend, or one read, may still download from units. Safe for many
 * threads.
 */
public final class EgressBudget {
  private long leftBytes;
  private boolean wasExceeded;

  public EgressBudget(long bytes) {
    leftBytes = bytes;
  }

  /** Takes bytes from the budget if that many are left, and returns whether it did. */
  public synchronized boolean trySpend(long bytes) {
    if (bytes > leftBytes) {
      wasExceeded = true;
      return false;
    }
    leftBytes -= bytes;
    return true;
  }

  /** Whether it has refused a download. */
  public synchronized boolean wasExceeded() {
    return wasExceeded;
  }
}
