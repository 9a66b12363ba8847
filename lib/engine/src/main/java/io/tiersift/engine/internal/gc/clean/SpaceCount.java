package io.tiersift.engine.internal.gc.clean;

import io.tiersift.api.engine.OperationControl;
import io.tiersift.engine.TierSpace;
import io.tiersift.engine.internal.catalog.ContainerSequence;
import io.tiersift.engine.internal.catalog.GarbageNotes;
import io.tiersift.engine.internal.catalog.Totals;
import io.tiersift.engine.internal.chunks.container.ContainerStore;
import io.tiersift.engine.internal.chunks.container.ListedFiles;
import io.tiersift.engine.internal.chunks.container.Placement;
import io.tiersift.engine.internal.chunks.domain.Domain;
import io.tiersift.engine.internal.env.Phases;
import io.tiersift.engine.internal.gc.count.StoredCounts;
import io.tiersift.engine.internal.gc.mark.Collector;
import io.tiersift.engine.internal.gc.mark.ContainerUsage;
import io.tiersift.format.ContainerKind;
import io.tiersift.objectstore.ObjectStore;
import java.io.IOException;
import java.util.Arrays;

/**
 * Measures how a tier's space is used, by running the same mark as a clean. It never asks a bucket.
 */
public final class SpaceCount {

  private long liveBytes;
  private long deadBytes;
  private long strandedBytes;
  private long metadataBytes;
  private long uniqueBytes;

  private SpaceCount() {}

  public static TierSpace of(CleanTarget tier, Collector collector, OperationControl control)
      throws IOException {
    return tier.domain()
        .maintain(() -> new SpaceCount().count(tier, collector, new Phases(control)));
  }

  private TierSpace count(CleanTarget tier, Collector collector, Phases phases) throws IOException {
    Domain domain = tier.domain();
    GarbageNotes garbage = new GarbageNotes(domain.catalog(), domain.tier());
    Collector.RoundVisitor idle = _ -> Collector.Next.GO_ON;
    collector.run(
        domain.reader(),
        _ -> true,
        phases,
        idle.behind(
            usage -> {
              add(usage, domain.store());
              usage.noteIn(garbage);
              return false;
            }));
    garbage.flush();
    Placement placement = domain.store().placement();
    ContainerSequence containers = domain.containers().all();
    ListedFiles files = new ListedFiles(containers);
    int[] holderBytes = new int[files.size()];
    containers.forEach(
        container -> {
          int copies =
              placement.counted(placement.backendsForTable(container.hasRebuildableTable())).size();
          int holder = files.numberOf(container.table().container());
          holderBytes[holder] =
              Math.max(holderBytes[holder], copies * container.table().containerBytes());
        });
    metadataBytes += Arrays.stream(holderBytes).asLongStream().sum();
    Totals totals = domain.reader().totals();
    long logicalBytes = totals.get(Totals.Figure.LOGICAL_BYTES);
    long indexBytes =
        domain.containers().indexBytes()
            + new StoredCounts(domain.reader(), domain.counts(), domain.catalog()).sizeBytes();
    long reserveBytes = 0;
    if (!placement.isRemote()) {
      // The store's own files count with the tier whose disk they share.
      reserveBytes = domain.reserve().heldBytes();
      for (ObjectStore backend : domain.store().backendsFor(ContainerKind.TREE)) {
        Orphans.survey(domain.writer(), backend)
            .orphans()
            .forEach(orphan -> deadBytes += orphan.sizeBytes());
      }
      indexBytes += domain.catalog().sizeBytes();
    }
    return new TierSpace(
        domain.tier(),
        totals.get(Totals.Figure.OBJECTS),
        logicalBytes,
        liveBytes,
        deadBytes,
        strandedBytes,
        metadataBytes,
        indexBytes,
        reserveBytes,
        uniqueBytes,
        tier.url().dataPrices().monthly(liveBytes + deadBytes + strandedBytes)
            + tier.url().metadataPrices().monthly(metadataBytes),
        tier.url().dataPrices().monthly(logicalBytes));
  }

  private void add(ContainerUsage usage, ContainerStore store) {
    if (usage.container().id().kind() == ContainerKind.DATA) {
      liveBytes += usage.liveBytes();
      uniqueBytes += usage.livePlainBytes();
      deadBytes += usage.deadBytes();
      strandedBytes += usage.strandedBytes();
    } else {
      metadataBytes += store.storedBytes(usage.container());
    }
  }
}
