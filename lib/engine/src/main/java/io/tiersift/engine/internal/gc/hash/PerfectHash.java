package io.tiersift.engine.internal.gc.hash;

import io.tiersift.engine.internal.env.Environment;
import io.tiersift.engine.internal.env.Phases;
import io.tiersift.format.Fingerprint;
import io.tiersift.io.task.OrderedTasks;
import java.io.IOException;
import java.util.Arrays;
import java.util.List;
import java.util.function.Consumer;

/**
 * Gives each fingerprint of a fixed set a slot of its own. Any other fingerprint gets some member's
 * slot or an empty one. Immutable.
 *
 * <p>Two members share a slot only if their seeded hashes collide, which happens in about one build
 * of a million for a billion members, and not again with the next seed.
 */
public final class PerfectHash {
  // Small enough that a partition is built within the processor's cache.
  private static final int KEYS_PER_PARTITION = 1 << 15;
  // A partition's record and array headers, and its place in the arrays here.
  private static final int PARTITION_OVERHEAD_BYTES = 52;

  /**
   * Enumerates the fingerprints of the set. A build reads them several times if their keys do not
   * all fit its memory at once.
   */
  public interface Members {
    /** Visits the members in batches, perhaps on several threads at once. */
    void forEachBatch(Consumer<List<Fingerprint>> visitor) throws IOException;
  }

  private final long seed;
  private final Partition[] partitions;
  private final long[] firstSlot;

  PerfectHash(long seed, Partition[] partitions) {
    this.seed = seed;
    this.partitions = partitions;
    firstSlot = new long[partitions.length + 1];
    for (int i = 0; i < partitions.length; i++) {
      firstSlot[i + 1] = firstSlot[i] + partitions[i].slots();
    }
  }

  /**
   * Builds a function, its partitions in parallel.
   *
   * @param expected about how many members there are, repeats included
   * @param memoryBytes how much may be spent on keys that wait for their partition to be built
   */
  public static PerfectHash build(
      Members members, long expected, long memoryBytes, Environment env, Phases phases)
      throws IOException {
    long seed = env.random().nextLong();
    Partition[] partitions = new Partition[Math.toIntExact(expected / KEYS_PER_PARTITION + 1)];
    int capacity = (int) (expected / partitions.length * 33 / 32) + 16;
    int mostAtOnce = Math.clamp(memoryBytes / Long.BYTES / capacity, 1, partitions.length);
    int perPass = Math.ceilDiv(partitions.length, Math.ceilDiv(partitions.length, mostAtOnce));
    long[][] keys = new long[perPass][capacity];
    for (int from = 0; from < partitions.length; from += perPass) {
      int first = from;
      int[] counts = new int[Math.min(perPass, partitions.length - first)];
      members.forEachBatch(batch -> gather(batch, seed, first, partitions.length, keys, counts));
      try (OrderedTasks building = env.cpuStage()) {
        for (int i = 0; i < counts.length; i++) {
          int at = i;
          building.submit(
              () -> PilotSearch.build(keys[at], counts[at]),
              built -> partitions[first + at] = built);
          phases.allowStop();
        }
        building.drain();
      }
    }
    return new PerfectHash(seed, partitions);
  }

  /**
   * Adds the keys of those members whose partitions are built in this pass, which begins with
   * partition {@code first}.
   */
  private static void gather(
      List<Fingerprint> members,
      long seed,
      int first,
      int partitions,
      long[][] keys,
      int[] counts) {
    int[] places = new int[members.size()];
    long[] wanted = new long[members.size()];
    int found = 0;
    for (Fingerprint member : members) {
      places[found] = partitionOf(member, seed, partitions) - first;
      wanted[found] = keyOf(member, seed);
      found += Integer.compareUnsigned(places[found], counts.length) < 0 ? 1 : 0;
    }
    synchronized (counts) {
      for (int i = 0; i < found; i++) {
        int at = places[i];
        if (counts[at] == keys[at].length) {
          keys[at] = Arrays.copyOf(keys[at], counts[at] * 5 / 4);
        }
        keys[at][counts[at]++] = wanted[i];
      }
    }
  }

  public long slotOf(Fingerprint fingerprint) {
    int partition = partitionOf(fingerprint, seed, partitions.length);
    return firstSlot[partition] + partitions[partition].slotOf(keyOf(fingerprint, seed));
  }

  /** Returns the number of slots, which is a multiple of 64. */
  public long slots() {
    return firstSlot[partitions.length];
  }

  public long sizeBytes() {
    return Arrays.stream(partitions)
        .mapToLong(part -> part.pilots().length + PARTITION_OVERHEAD_BYTES)
        .sum();
  }

  long seed() {
    return seed;
  }

  List<Partition> partitions() {
    return List.of(partitions);
  }

  /** Scatters a value by a seed, one to one. */
  public static long mix(long value, long seed) {
    long mixed = (value ^ seed) * 0xD6E8FEB86659FD93L;
    mixed = (mixed ^ mixed >>> 32) * 0xD6E8FEB86659FD93L;
    return mixed ^ mixed >>> 32;
  }

  // Seeded, so that no content can be made to crowd a partition or to collide in every clean.
  private static int partitionOf(Fingerprint fingerprint, long seed, int partitions) {
    return (int) Math.unsignedMultiplyHigh(mix(fingerprint.word0(), seed), partitions);
  }

  private static long keyOf(Fingerprint fingerprint, long seed) {
    return mix(fingerprint.word1(), seed) + mix(fingerprint.word2(), ~seed);
  }
}
