package io.tiersift.engine.internal.mark;

import io.tiersift.engine.internal.catalog.ContainerRecord;
import io.tiersift.engine.internal.container.Container;
import io.tiersift.engine.internal.container.Region;
import io.tiersift.engine.internal.domain.Domain;
import io.tiersift.engine.internal.task.Phases;
import io.tiersift.format.ChunkList;
import io.tiersift.format.Fingerprint;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;

/**
 * How much of a container is needed. A region's sealed bytes are shared among its chunks by length.
 *
 * @param liveChunks the chunks that are live, and that no newer container has
 * @param strandedBytes dead bytes in regions with a live chunk, where only whole regions are copied
 */
public record ContainerUsage(
    ContainerRecord container,
    int liveChunks,
    long liveBytes,
    long strandedBytes,
    long livePlainBytes) {

  /** What a mark knows of one copy of a chunk. */
  enum Verdict {
    NEEDED,
    UNNEEDED,
    /** It is outside the sample. */
    UNKNOWN;

    static Verdict of(boolean needed) {
      return needed ? NEEDED : UNNEEDED;
    }
  }

  /** Is asked of each copy of each chunk, from the newest container back. */
  interface Judge {
    Verdict judge(Container container, Region region, Fingerprint chunk) throws IOException;
  }

  /** What copying the container forward would free. */
  public long deadBytes() {
    return container.sizeBytes() - keptBytes();
  }

  public double deadShare() {
    return (double) deadBytes() / container.sizeBytes();
  }

  public long keptBytes() {
    return liveBytes + strandedBytes;
  }

  /** Of a live chunk's copies, needs only the first that it is asked of. */
  static Judge firstSeen(ChunkSet live, ChunkSet seen) {
    return (_, _, chunk) -> Verdict.of(live.contains(chunk) && seen.add(chunk));
  }

  /** Takes every copy of a live chunk for needed. */
  public static List<ContainerUsage> measure(
      Domain domain, List<ContainerRecord> containers, ChunkSet live, Phases phases)
      throws IOException {
    return measure(domain, containers, (_, _, chunk) -> Verdict.of(live.contains(chunk)), phases);
  }

  /** Measures containers from their tables. They come oldest first, and are returned so. */
  static List<ContainerUsage> measure(
      Domain domain, List<ContainerRecord> containers, Judge judge, Phases phases)
      throws IOException {
    phases.begin("plan", containers.size());
    List<ContainerUsage> usages = new ArrayList<>();
    domain
        .scanTables(containers.reversed(), phases)
        .forEach(
            container -> {
              usages.add(
                  of(container, judge, domain.store().isRemote(container.table().id().kind())));
              phases.advance(1);
            });
    return usages.reversed();
  }

  /** Regions with no chunk in the sample are taken to be like the others, or dead if all are so. */
  private static ContainerUsage of(Container container, Judge judge, boolean strands)
      throws IOException {
    int liveChunks = 0;
    long livePlainBytes = 0;
    long knownBytes = 0;
    long liveBytes = 0;
    long strandedBytes = 0;
    for (Region region : container.regions()) {
      ChunkList chunks = region.chunks();
      long knownWeight = 0;
      long liveWeight = 0;
      for (int i = 0; i < chunks.size(); i++) {
        Verdict verdict = judge.judge(container, region, chunks.fingerprint(i));
        // A byte more than its length, so that an empty chunk counts.
        int weight = chunks.length(i) + 1;
        knownWeight += verdict == Verdict.UNKNOWN ? 0 : weight;
        if (verdict == Verdict.NEEDED) {
          liveChunks++;
          livePlainBytes += chunks.length(i);
          liveWeight += weight;
        }
      }
      knownBytes += knownWeight == 0 ? 0 : region.sealedBytes();
      if (liveWeight > 0) {
        long share = region.sealedBytes() * liveWeight / knownWeight;
        liveBytes += share;
        strandedBytes += strands ? region.sealedBytes() - share : 0;
      }
    }
    long size = container.listing().sizeBytes();
    long known = Math.max(1, knownBytes);
    return new ContainerUsage(
        container.listing(),
        liveChunks,
        liveBytes * size / known,
        strandedBytes * size / known,
        livePlainBytes);
  }
}
