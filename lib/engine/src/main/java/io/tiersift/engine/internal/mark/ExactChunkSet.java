package io.tiersift.engine.internal.mark;

import io.tiersift.format.Fingerprint;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;

/** Keeps whole fingerprints on the heap, at about 100 bytes each. */
public final class ExactChunkSet implements ChunkSet {
  private final Set<Fingerprint> chunks = ConcurrentHashMap.newKeySet();

  @Override
  public boolean add(Fingerprint chunk) {
    return chunks.add(chunk);
  }

  @Override
  public boolean contains(Fingerprint chunk) {
    return chunks.contains(chunk);
  }

  @Override
  public ChunkSet newEmpty() {
    return new ExactChunkSet();
  }
}
