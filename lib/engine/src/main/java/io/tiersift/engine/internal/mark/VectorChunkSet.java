package io.tiersift.engine.internal.mark;

import io.tiersift.engine.internal.hash.HashVector;
import io.tiersift.format.Fingerprint;
import java.util.function.ToLongFunction;

/**
 * A bit for each chunk of some containers.
 *
 * @param slots finds a chunk's slot, or is negative for a chunk that the set ignores
 */
record VectorChunkSet(ToLongFunction<Fingerprint> slots, HashVector bits) implements ChunkSet {
  VectorChunkSet newEmpty() {
    return new VectorChunkSet(slots, new HashVector(bits.hash()));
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
