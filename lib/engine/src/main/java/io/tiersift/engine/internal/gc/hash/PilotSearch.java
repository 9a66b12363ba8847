package io.tiersift.engine.internal.gc.hash;

import java.util.ArrayDeque;
import java.util.Arrays;
import java.util.Deque;

/**
 * Builds one {@link Partition}, by searching for a pilot for each bucket that sends its keys to
 * free slots.
 */
final class PilotSearch {
  // 8 / 5.3 bits of pilot and 1.25 slots for each key: 2.76 bits, with the vector.
  private static final double KEYS_PER_BUCKET = 5.3;
  private static final double SLOTS_PER_KEY = 1.25;
  private static final int PILOTS = 256;
  private static final int RECENT_EVICTORS = 8;

  private final long[] keys;
  private final long seed;
  private final int slots;
  private final byte[] pilots;
  private final int[] firstKey;
  private final int[] owner;
  private final long[] taken;
  private final int[] recentEvictors = new int[RECENT_EVICTORS];
  private int evictors;

  private PilotSearch(long[] keys, int count, long seed, int slots) {
    this.keys = keys;
    this.seed = seed;
    this.slots = slots;
    pilots = new byte[(int) (count / KEYS_PER_BUCKET) + 1];
    firstKey = new int[pilots.length + 1];
    for (int i = 0; i < count; i++) {
      firstKey[Partition.bucketOf(keys[i], pilots.length) + 1]++;
    }
    for (int bucket = 0; bucket < pilots.length; bucket++) {
      firstKey[bucket + 1] += firstKey[bucket];
    }
    owner = new int[slots];
    taken = new long[slots / Long.SIZE];
    Arrays.fill(recentEvictors, -1);
  }

  /**
   * Builds a partition for the first {@code count} keys, which it reorders in the array. Equal keys
   * count once.
   */
  static Partition build(long[] keys, int count) {
    Arrays.sort(keys, 0, count);
    int distinct = 0;
    for (int i = 0; i < count; i++) {
      if (i == 0 || keys[i] != keys[i - 1]) {
        keys[distinct++] = keys[i];
      }
    }
    // Failure is rare, and each one adds slots, so this ends.
    for (int attempt = 0; ; attempt++) {
      int words = (int) (distinct * SLOTS_PER_KEY * (1 + attempt / 32.0)) / Long.SIZE + 1 + attempt;
      PilotSearch search =
          new PilotSearch(keys, distinct, (long) attempt * PILOTS, words * Long.SIZE);
      if (search.placeAll()) {
        return new Partition(search.seed, search.slots, search.pilots);
      }
    }
  }

  private boolean placeAll() {
    long[] largestFirst = new long[pilots.length];
    Arrays.setAll(largestFirst, bucket -> (long) -size(bucket) << 32 | bucket);
    Arrays.sort(largestFirst);
    Deque<Integer> homeless = new ArrayDeque<>();
    for (long entry : largestFirst) {
      if (!placeInFreeSlots((int) entry)) {
        homeless.add((int) entry);
      }
      while (!homeless.isEmpty()) {
        int bucket = homeless.remove();
        if (!placeInFreeSlots(bucket)
            && (evictors > pilots.length || !placeByEvicting(bucket, homeless))) {
          return false;
        }
      }
    }
    return true;
  }

  private boolean placeInFreeSlots(int bucket) {
    int from = firstKey[bucket];
    int to = firstKey[bucket + 1];
    for (int pilot = 0; pilot < PILOTS; pilot++) {
      // No early exit: a branch that is right half the time costs more than the probes that it
      // saves.
      long clash = 0;
      for (int i = from, end = Math.min(to, from + 6); i < end; i++) {
        int slot = slot(i, pilot);
        clash |= taken[slot >>> 6] >>> slot;
      }
      if ((clash & 1) == 0 && take(bucket, pilot)) {
        return true;
      }
    }
    return false;
  }

  /**
   * Places a bucket by evicting the buckets that will be easiest to place again, and adds those to
   * {@code homeless}. Returns false if no pilot will do.
   */
  private boolean placeByEvicting(int bucket, Deque<Integer> homeless) {
    int best = -1;
    long leastCost = Long.MAX_VALUE;
    for (int pilot = 0; pilot < PILOTS; pilot++) {
      long cost = evictionCost(bucket, pilot, leastCost);
      if (cost < leastCost && isFreeOfSelfClashes(bucket, pilot)) {
        best = pilot;
        leastCost = cost;
      }
    }
    if (best < 0) {
      return false;
    }
    for (int i = firstKey[bucket]; i < firstKey[bucket + 1]; i++) {
      int slot = slot(i, best);
      if (isTaken(slot)) {
        int victim = owner[slot];
        release(firstKey[victim], firstKey[victim + 1], pilots[victim] & 0xFF);
        homeless.add(victim);
      }
    }
    recentEvictors[evictors++ % RECENT_EVICTORS] = bucket;
    return take(bucket, best);
  }

  private long evictionCost(int bucket, int pilot, long limit) {
    long cost = 0;
    for (int i = firstKey[bucket]; i < firstKey[bucket + 1] && cost < limit; i++) {
      int slot = slot(i, pilot);
      if (isTaken(slot)) {
        for (int evictor : recentEvictors) {
          if (evictor == owner[slot]) {
            // Two buckets could otherwise evict each other for ever.
            return Long.MAX_VALUE;
          }
        }
        cost += (long) size(owner[slot]) * size(owner[slot]);
      }
    }
    return cost;
  }

  private boolean isFreeOfSelfClashes(int bucket, int pilot) {
    for (int i = firstKey[bucket]; i < firstKey[bucket + 1]; i++) {
      for (int j = firstKey[bucket]; j < i; j++) {
        if (slot(i, pilot) == slot(j, pilot)) {
          return false;
        }
      }
    }
    return true;
  }

  /** Takes all of a bucket's slots, or none. */
  private boolean take(int bucket, int pilot) {
    for (int i = firstKey[bucket]; i < firstKey[bucket + 1]; i++) {
      int slot = slot(i, pilot);
      if (isTaken(slot)) {
        release(firstKey[bucket], i, pilot);
        return false;
      }
      taken[slot >>> 6] |= 1L << slot;
      owner[slot] = bucket;
    }
    pilots[bucket] = (byte) pilot;
    return true;
  }

  private void release(int fromKey, int toKey, int pilot) {
    for (int i = fromKey; i < toKey; i++) {
      int slot = slot(i, pilot);
      taken[slot >>> 6] &= ~(1L << slot);
    }
  }

  private boolean isTaken(int slot) {
    return (taken[slot >>> 6] >>> slot & 1) != 0;
  }

  private int slot(int key, int pilot) {
    return Partition.slotOf(keys[key], seed, pilot, slots);
  }

  private int size(int bucket) {
    return firstKey[bucket + 1] - firstKey[bucket];
  }
}
