package io.tiersift.engine.internal.gc.hash;

/**
 * A perfect hash function for some thousands of keys. Keys fall into buckets, and each bucket has a
 * one-byte pilot that sends its keys to free slots, as in PTHash and PtrHash.
 *
 * @param slots a multiple of 64, so that a partition's bits are whole words
 */
@SuppressWarnings("ArrayRecordComponent") // Never compared.
record Partition(long seed, int slots, byte[] pilots) {
  int slotOf(long key) {
    return slotOf(key, seed, pilots[bucketOf(key, pilots.length)] & 0xFF, slots);
  }

  static int slotOf(long key, long seed, int pilot, int slots) {
    long hash = (key ^ (seed + pilot) * 0x9E3779B97F4A7C15L) * 0xD6E8FEB86659FD93L;
    return (int) (((hash >>> 32) * slots) >>> 32);
  }

  /**
   * Returns a key's bucket, which grows with the key taken as signed. The first buckets get many
   * keys and are placed while slots are plentiful, and the last get few. The curve makes every
   * bucket about as hard to place.
   */
  static int bucketOf(long key, int buckets) {
    double x = ((key ^ Long.MIN_VALUE) >>> 32) * 0x1p-32;
    return (int) (buckets * x * (0.0625 + x * (0.34375 + x * 0.59375)));
  }
}
