package io.tiersift.engine.internal.gc.mark;

import io.tiersift.engine.internal.gc.hash.HashVector;
import io.tiersift.format.Fingerprint;
import java.util.Arrays;
import java.util.BitSet;
import java.util.List;
import java.util.function.ToLongFunction;

/**
 * A set that keeps one bit for each chunk of some containers.
 *
 * @param slots finds a chunk's slot, or is negative for a chunk that the set ignores
 */
record VectorChunkSet(ToLongFunction<Fingerprint> slots, HashVector bits) implements ChunkSet {
  /**
   * Returns a judge that finds only the first copy of a chunk of this set needed, which is the
   * newest, and its first whole copy. It knows nothing of a chunk that the set ignores.
   */
  ContainerUsage.Judge firstCopies(boolean hasDeltas) {
    HashVector seen = new HashVector(bits.hash());
    HashVector seenWhole = hasDeltas ? new HashVector(bits.hash()) : seen;
    return container -> {
      long[] found = slotsOf(container.table().fingerprints());
      boolean[] isLive = bits.getAll(found);
      BitSet deltas = container.table().deltaPlaces();
      long[] whole = new long[found.length];
      Arrays.setAll(whole, i -> isLive[i] && !deltas.get(i) ? found[i] : -1);
      return () -> {
        boolean[] isFirst = seenWhole.setAll(whole);
        if (hasDeltas) {
          var _ = seen.setAll(whole);
          deltas.stream().forEach(i -> isFirst[i] = isLive[i] && seen.set(found[i]));
        }
        return chunk ->
            found[chunk] < 0
                ? ContainerUsage.Verdict.UNKNOWN
                : ContainerUsage.Verdict.of(isFirst[chunk]);
      };
    };
  }

  /** Returns an empty set for the same chunks. */
  VectorChunkSet another() {
    return new VectorChunkSet(slots, new HashVector(bits.hash()));
  }

  void remove(Fingerprint chunk) {
    long slot = slots.applyAsLong(chunk);
    if (slot >= 0) {
      var _ = bits.clear(slot);
    }
  }

  @Override
  public boolean covers(Fingerprint chunk) {
    return slots.applyAsLong(chunk) >= 0;
  }

  @Override
  public void addAll(List<Fingerprint> chunks) {
    var _ = bits.setAll(slotsOf(chunks));
  }

  private long[] slotsOf(List<Fingerprint> chunks) {
    long[] found = new long[chunks.size()];
    Arrays.setAll(found, i -> slots.applyAsLong(chunks.get(i)));
    return found;
  }

  @Override
  public boolean add(Fingerprint chunk) {
    long slot = slots.applyAsLong(chunk);
    return slot >= 0 && bits.set(slot);
  }

  @Override
  public boolean contains(Fingerprint chunk) {
    long slot = slots.applyAsLong(chunk);
    return slot >= 0 && bits.get(slot);
  }
}
