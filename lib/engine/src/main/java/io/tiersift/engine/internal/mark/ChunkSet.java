package io.tiersift.engine.internal.mark;

import io.tiersift.format.Fingerprint;

/** A set of chunks that only grows. Safe for use by many threads. */
public interface ChunkSet {
  /** Returns whether the chunk is new to the set. */
  boolean add(Fingerprint chunk);

  /**
   * True for every chunk that was added and is one that the set was made for; rarely for others.
   */
  boolean contains(Fingerprint chunk);
}
