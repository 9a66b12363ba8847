package io.tiersift.engine;

import java.time.Duration;
import java.util.OptionalLong;

/** Which containers a scrub verifies. Immutable. */
public final class ScrubOptions {
  private static final Duration LONGEST_AGE = Duration.ofDays(36_525);

  private final Duration olderThan;
  private final OptionalLong egressBudget;

  private ScrubOptions(Duration olderThan, OptionalLong egressBudget) {
    this.olderThan = olderThan;
    this.egressBudget = egressBudget;
  }

  /**
   * Returns the default options, with which a scrub verifies the containers that were never
   * verified, or not in the last 7 days.
   */
  public static ScrubOptions defaults() {
    return new ScrubOptions(Duration.ofDays(7), OptionalLong.empty());
  }

  /** Verifies a container again once this long has passed. Zero verifies all of them. */
  public ScrubOptions withOlderThan(Duration age) {
    if (age.isNegative() || age.compareTo(LONGEST_AGE) > 0) {
      throw new IllegalArgumentException("a scrub's age is from zero to 100 years");
    }
    return new ScrubOptions(age, egressBudget);
  }

  /** Limits the data that is downloaded from units to mend damage. */
  public ScrubOptions withEgressBudget(long bytes) {
    return new ScrubOptions(olderThan, OptionalLong.of(CheckOptions.requireBudget(bytes)));
  }

  public Duration olderThan() {
    return olderThan;
  }

  public OptionalLong egressBudget() {
    return egressBudget;
  }
}
