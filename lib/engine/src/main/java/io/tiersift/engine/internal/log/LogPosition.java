package io.tiersift.engine.internal.log;

import java.util.random.RandomGenerator;

/**
 * A state of the catalog.
 *
 * @param sequence how many transactions led to it
 * @param token random, so that two histories of the same length can be told apart
 */
record LogPosition(long sequence, long token) {
  LogPosition next(RandomGenerator random) {
    return new LogPosition(sequence + 1, random.nextLong());
  }

  boolean isAfter(LogPosition other) {
    return sequence > other.sequence;
  }
}
