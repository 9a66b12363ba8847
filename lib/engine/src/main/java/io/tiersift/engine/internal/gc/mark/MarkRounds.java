package io.tiersift.engine.internal.gc.mark;

import io.tiersift.engine.internal.chunks.domain.DomainReader;
import io.tiersift.engine.internal.env.Phases;
import io.tiersift.engine.internal.gc.hash.HashVector;
import io.tiersift.engine.internal.gc.hash.TaggedHash;
import io.tiersift.format.journal.ContainerRecord;
import java.io.IOException;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.function.Supplier;

/**
 * Marks containers in rounds. Each round takes as many containers as fit in memory, at a few bits
 * for each of their chunks.
 */
public final class MarkRounds {
  // The hash function, two vectors and the tags. Without tags, the chunks of other containers would
  // set every bit.
  private static final double BITS_PER_CHUNK = 24;

  /** Marks some containers, and acts on that. */
  public interface Marker {
    /**
     * Runs one round.
     *
     * @param candidates the round's containers, oldest first
     * @param newSet makes an empty set for their chunks
     */
    Collector.Next mark(List<ContainerRecord> candidates, Supplier<ChunkSet> newSet)
        throws IOException;
  }

  private MarkRounds() {}

  /**
   * Runs rounds over the containers, in their order. Half of the memory is for vectors, and the
   * rest for building them.
   */
  public static void over(
      DomainReader domain,
      List<ContainerRecord> ranked,
      long memoryBytes,
      Phases phases,
      Marker marker)
      throws IOException {
    double chunksThatFit = memoryBytes / 2.0 * Byte.SIZE / BITS_PER_CHUNK;
    Collector.Next after = Collector.Next.GO_ON;
    for (int next = 0; after.goesOn() && next < ranked.size(); ) {
      List<ContainerRecord> candidates = new ArrayList<>(after.carried());
      long chunks = ContainerRecord.chunksIn(candidates);
      do {
        chunks += ranked.get(next).chunks();
        candidates.add(ranked.get(next++));
      } while (next < ranked.size() && chunks + ranked.get(next).chunks() <= chunksThatFit);
      candidates.sort(Comparator.comparingLong(ContainerRecord::number));

      phases.begin("analyze", 0);
      TaggedHash hash =
          TaggedHash.build(
              domain.scanTables(candidates, phases)::forEachBatch,
              chunks,
              memoryBytes / 2,
              domain.env(),
              phases);
      after =
          marker.mark(
              candidates, () -> new VectorChunkSet(hash::slotOf, new HashVector(hash.hash())));
    }
  }
}
