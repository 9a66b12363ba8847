package io.tiersift.recipe.dispatch;

import java.util.concurrent.TimeUnit;

/**
 * Decides when a recipe has taken too long, from how long the others took. A wrong decision costs
 * only time.
 */
final class StallClock {
  private static final int TIMES_THE_SLOWEST = 6;
  private static final long MOST_NANOS = TimeUnit.MINUTES.toNanos(15);

  private final WorkerTimeouts timeouts;
  private long limitNanos;
  private boolean timed;
  private long lastNewsNanos = System.nanoTime();

  StallClock(WorkerTimeouts timeouts) {
    this.timeouts = timeouts;
    limitNanos = timeouts.forFirstRecipe().toNanos();
  }

  synchronized void finishedAfter(long nanos) {
    limitNanos =
        Math.max(
            timed ? limitNanos : timeouts.leastForRecipe().toNanos(),
            Math.min(MOST_NANOS, TIMES_THE_SLOWEST * nanos));
    timed = true;
    lastNewsNanos = System.nanoTime();
  }

  synchronized boolean isStalledAfter(long nanos) {
    return nanos > limitNanos;
  }

  /**
   * Records that a recipe was given up. If no other has finished since it started, all workers may
   * just be slow, so the time limit grows.
   */
  synchronized void gaveUpOn(long startNanos) {
    if (lastNewsNanos - startNanos < 0) {
      limitNanos = Math.min(MOST_NANOS, limitNanos * 3 / 2);
      lastNewsNanos = System.nanoTime();
    }
  }
}
