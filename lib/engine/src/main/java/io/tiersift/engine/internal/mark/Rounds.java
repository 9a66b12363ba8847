package io.tiersift.engine.internal.mark;

import io.tiersift.engine.internal.catalog.ContainerRecord;
import io.tiersift.engine.internal.domain.Domain;
import io.tiersift.engine.internal.hash.HashVector;
import io.tiersift.engine.internal.hash.TaggedHash;
import io.tiersift.engine.internal.task.Phases;
import java.io.IOException;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.function.Supplier;

/**
 * Takes containers in rounds, as many at a time as have room for a few bits for each of their
 * chunks.
 */
public final class Rounds {
  // The function, two vectors and the tags. Without tags the other chunks would set every bit.
  private static final double BITS_PER_CHUNK = 24;

  /** Marks some containers, and acts on that. */
  public interface Marker {
    /**
     * Returns a few containers that the next round should cover too.
     *
     * @param candidates oldest first
     * @param newSet makes an empty set for their chunks
     */
    List<ContainerRecord> mark(List<ContainerRecord> candidates, Supplier<ChunkSet> newSet)
        throws IOException;
  }

  private Rounds() {}

  /** Half of the memory is for vectors, and the rest for building them. */
  public static void over(
      Domain domain, List<ContainerRecord> ranked, long memoryBytes, Phases phases, Marker marker)
      throws IOException {
    double chunksThatFit = memoryBytes / 2.0 * Byte.SIZE / BITS_PER_CHUNK;
    List<ContainerRecord> carried = List.of();
    for (int next = 0; next < ranked.size(); ) {
      List<ContainerRecord> candidates = new ArrayList<>(carried);
      long chunks = ContainerRecord.chunksIn(carried);
      do {
        chunks += ranked.get(next).chunks();
        candidates.add(ranked.get(next++));
      } while (next < ranked.size() && chunks + ranked.get(next).chunks() <= chunksThatFit);
      candidates.sort(Comparator.comparingLong(ContainerRecord::number));

      phases.begin("analyze", 0);
      TaggedHash hash =
          TaggedHash.build(
              domain.scanTables(candidates, phases)::forEachChunk,
              chunks,
              memoryBytes / 2,
              domain.env(),
              phases);
      carried =
          marker.mark(
              candidates, () -> new VectorChunkSet(hash::slotOf, new HashVector(hash.hash())));
    }
  }
}
