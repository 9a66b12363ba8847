package io.tiersift.engine;

import java.time.Duration;

/** Which containers a scrub verifies. Immutable. */
public final class ScrubOptions {
  private static final Duration LONGEST_AGE = Duration.ofDays(36_525);

  private final Duration olderThan;
  private final long egressBudgetBytes;

  private ScrubOptions(Duration olderThan, long egressBudgetBytes) {
    this.olderThan = olderThan;
    this.egressBudgetBytes = egressBudgetBytes;
  }

  /**
   * Returns the default options, with which a scrub verifies the containers that were never
   * verified, or not in the last 7 days.
   */
  public static ScrubOptions defaults() {
    return new ScrubOptions(Duration.ofDays(7), CheckOptions.DEFAULT_EGRESS_BUDGET_BYTES);
  }

  /** Verifies a container again once this long has passed. Zero verifies all of them. */
  public ScrubOptions withOlderThan(Duration age) {
    if (age.isNegative() || age.compareTo(LONGEST_AGE) > 0) {
      throw new IllegalArgumentException("a scrub's age is from zero to 100 years");
    }
    return new ScrubOptions(age, egressBudgetBytes);
  }

  /** Limits the data that is downloaded from units to mend damage. */
  public ScrubOptions withEgressBudget(long bytes) {
    return new ScrubOptions(olderThan, CheckOptions.requireBudget(bytes));
  }

  public Duration olderThan() {
    return olderThan;
  }

  public long egressBudget() {
    return egressBudgetBytes;
  }
}
