package io.tiersift.engine.internal.mark;

import io.tiersift.format.Fingerprint;

/** A set of chunks that only grows. Safe for use by many threads. */
public interface ChunkSet {
  /** Returns whether the chunk is new to the set. */
  boolean add(Fingerprint chunk);

  boolean contains(Fingerprint chunk);

  /** Returns an empty set that can tell the same chunks apart. */
  ChunkSet newEmpty();
}
