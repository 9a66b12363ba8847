package io.tiersift.engine.internal.gc.mark;

import io.tiersift.format.Fingerprint;
import java.util.List;

/** A set of chunks that only grows. Safe for use by many threads. */
public interface ChunkSet {
  /** Adds a chunk, and returns whether it is new to the set. */
  boolean add(Fingerprint chunk);

  default void addAll(List<Fingerprint> chunks) {
    chunks.forEach(this::add);
  }

  /**
   * Whether the set has a chunk. It is true for every added chunk that the set was made for, and on
   * rare occasions for others.
   */
  boolean contains(Fingerprint chunk);

  /** Whether the set would contain a chunk if it had been added. */
  default boolean covers(Fingerprint chunk) {
    return true;
  }
}
