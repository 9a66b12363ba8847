package io.tiersift.engine.internal.mark;

import io.tiersift.engine.internal.catalog.ContainerRecord;
import io.tiersift.engine.internal.container.Container;
import io.tiersift.engine.internal.domain.Domain;
import io.tiersift.engine.internal.task.OrderedTasks;
import io.tiersift.engine.internal.task.Phases;
import io.tiersift.format.ChunkList;
import io.tiersift.format.Fingerprint;
import io.tiersift.format.RegionEntry;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Predicate;

/**
 * How much of a container is needed. A region's sealed bytes are shared among its chunks by length.
 *
 * @param liveChunks the chunks that are live, and that no newer container has
 * @param strandedBytes dead bytes in regions with a live chunk, where only whole regions are copied
 */
public record ContainerUsage(
    ContainerRecord container, int liveChunks, long liveBytes, long strandedBytes) {

  /** What copying the container forward would free. */
  public long deadBytes() {
    return container.sizeBytes() - keptBytes();
  }

  public long keptBytes() {
    return liveBytes + strandedBytes;
  }

  /** Measures containers from their tables. They come oldest first, and are returned so. */
  public static List<ContainerUsage> measure(
      Domain domain, List<ContainerRecord> containers, ChunkSet live, Phases phases)
      throws IOException {
    ChunkSet seen = live.newEmpty();
    List<ContainerUsage> usages = new ArrayList<>();
    try (OrderedTasks loading = domain.env().cpuStage()) {
      // Of a chunk's copies, the newest is the one that counts.
      for (ContainerRecord listing : containers.reversed()) {
        boolean strands = domain.store().isRemote(listing.id().kind());
        loading.submit(
            () -> domain.store().load(listing),
            container -> {
              usages.add(of(container, chunk -> live.contains(chunk) && seen.add(chunk), strands));
              phases.advance(1);
            });
      }
      loading.drain();
    }
    return usages.reversed();
  }

  private static ContainerUsage of(
      Container container, Predicate<Fingerprint> isNeeded, boolean strands) {
    int liveChunks = 0;
    long liveBytes = 0;
    long strandedBytes = 0;
    for (RegionEntry region : container.table().regions()) {
      ChunkList chunks = region.chunks();
      // Each chunk weighs a byte more than its length, so that an empty one counts.
      long liveWeight = 0;
      for (int i = 0; i < chunks.size(); i++) {
        if (isNeeded.test(chunks.fingerprint(i))) {
          liveChunks++;
          liveWeight += chunks.length(i) + 1;
        }
      }
      if (liveWeight > 0) {
        long share = region.sealedBytes() * liveWeight / (chunks.plainBytes() + chunks.size());
        liveBytes += share;
        strandedBytes += strands ? region.sealedBytes() - share : 0;
      }
    }
    return new ContainerUsage(container.listing(), liveChunks, liveBytes, strandedBytes);
  }
}
