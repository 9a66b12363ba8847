package io.tiersift.engine.internal.catalog.log;

import java.util.random.RandomGenerator;

/**
 * Identifies one state in the catalog's history.
 *
 * @param sequence how many transactions led to it
 * @param token random, so that two histories of the same length can be told apart
 */
public record LogPosition(long sequence, long token) {
  /** Stands for the commit mark of a store that has none. */
  static final LogPosition NONE = new LogPosition(0, 0);

  /**
   * Whether this position has the acknowledged one's sequence number but another token, and so
   * belongs to a different history.
   */
  boolean contradicts(LogPosition acknowledged) {
    return sequence > 0 && sequence == acknowledged.sequence && token != acknowledged.token;
  }

  LogPosition next(RandomGenerator random) {
    return new LogPosition(sequence + 1, random.nextLong());
  }

  public boolean isAfter(LogPosition other) {
    return sequence > other.sequence;
  }
}
