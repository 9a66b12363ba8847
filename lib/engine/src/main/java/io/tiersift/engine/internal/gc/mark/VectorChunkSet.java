package io.tiersift.engine.internal.gc.mark;

import io.tiersift.engine.internal.gc.hash.HashVector;
import io.tiersift.format.Fingerprint;
import java.util.Arrays;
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
   * newest. It knows nothing of a chunk that the set ignores.
   */
  ContainerUsage.Judge firstCopies() {
    HashVector seen = new HashVector(bits.hash());
    return container -> {
      long[] found = slotsOf(container.table().fingerprints());
      boolean[] isLive = bits.getAll(found);
      long[] live = new long[found.length];
      Arrays.setAll(live, i -> isLive[i] ? found[i] : -1);
      return () -> {
        boolean[] isFirst = seen.setAll(live);
        return chunk ->
            found[chunk] < 0
                ? ContainerUsage.Verdict.UNKNOWN
                : ContainerUsage.Verdict.of(isFirst[chunk]);
      };
    };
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
