package io.tiersift.engine.internal.gc.count;

import io.tiersift.engine.internal.env.Changes;
import io.tiersift.engine.internal.env.KeyValueStore;
import io.tiersift.format.ByteReader;
import io.tiersift.format.ByteWriter;
import java.io.IOException;
import org.jspecify.annotations.Nullable;

/**
 * Records how far the counts have followed the log of roots. It is written with each step, so that
 * a killed run goes on from there.
 */
final class CountCheckpoint {
  private static final byte[] KEY = {'p'};
  private static final int VERSION = 1;

  // The numbers of the first log entries that the increments and the decrements have not yet
  // applied.
  long nextIncrementEntry;
  long nextDecrementEntry;
  long digest;
  long lastContainer;
  long steps;
  // The containers up to this one have been ranked, and are ranked again only if they change.
  long lastRanked;

  /**
   * Reads the checkpoint from a map of counts. Returns null if their build never got as far as
   * counting all roots.
   */
  static @Nullable CountCheckpoint in(KeyValueStore map) throws IOException {
    byte[] value = map.get(KEY);
    if (value == null) {
      return null;
    }
    ByteReader in = new ByteReader(value, "the checkpoint of the counts");
    if (in.number() != VERSION) {
      throw new StaleCountsException("they are of another release");
    }
    CountCheckpoint checkpoint = new CountCheckpoint();
    checkpoint.nextIncrementEntry = in.number();
    checkpoint.nextDecrementEntry = in.number();
    checkpoint.digest = in.int64();
    checkpoint.lastContainer = in.number();
    checkpoint.steps = in.number();
    checkpoint.lastRanked = in.hasMore() ? in.number() : 0;
    return checkpoint;
  }

  void addTo(Changes changes) {
    changes.put(
        KEY,
        new ByteWriter()
            .number(VERSION)
            .number(nextIncrementEntry)
            .number(nextDecrementEntry)
            .int64(digest)
            .number(lastContainer)
            .number(steps)
            .number(lastRanked)
            .toBytes());
  }
}
