package io.tiersift.engine.internal.clean;

import io.tiersift.cloud.ObjectStore;
import io.tiersift.engine.Progress;
import io.tiersift.engine.TierSpace;
import io.tiersift.engine.internal.catalog.ContainerRecord;
import io.tiersift.engine.internal.catalog.ObjectRecord;
import io.tiersift.engine.internal.catalog.Snapshot;
import io.tiersift.engine.internal.container.ContainerStore;
import io.tiersift.engine.internal.domain.Domain;
import io.tiersift.engine.internal.mark.Collector;
import io.tiersift.engine.internal.mark.ContainerUsage;
import io.tiersift.engine.internal.task.Phases;
import io.tiersift.engine.internal.tier.Tier;
import io.tiersift.format.ContainerId;
import io.tiersift.format.ContainerKind;
import java.io.IOException;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

/** Accounts for a tier's bytes, by the mark that a clean would make. It never asks a bucket. */
public final class SpaceCount {
  private long objects;
  private long logicalBytes;
  private long liveBytes;
  private long deadBytes;
  private long strandedBytes;
  private long metadataBytes;
  private long uniqueBytes;

  private SpaceCount() {}

  public static TierSpace of(Tier tier, Collector collector, Progress progress) throws IOException {
    return tier.domain()
        .maintain(() -> new SpaceCount().count(tier, collector, new Phases(progress)));
  }

  private TierSpace count(Tier tier, Collector collector, Phases phases) throws IOException {
    Domain domain = tier.domain();
    collector.run(
        domain,
        _ -> true,
        phases,
        round -> {
          round.usages().forEach(usage -> add(usage, domain.store()));
          return List.of();
        });
    List<ContainerRecord> containers = domain.containers().all();
    Map<ContainerId, Integer> tableHolders = new HashMap<>();
    for (ContainerRecord container : containers) {
      int copies =
          domain.store().isCloud()
              ? 1
              : domain.store().keepersOfTable(container.hasRebuildableTable()).size();
      tableHolders.merge(
          container.table().container(), copies * container.table().containerBytes(), Math::max);
    }
    tableHolders.values().forEach(bytes -> metadataBytes += bytes);

    try (Snapshot names = domain.catalog().snapshot()) {
      names.forEachObjectIn(domain.tier(), object -> add(object, domain.tier()));
    }
    long indexBytes = domain.containers().indexBytes() + countBytes(domain);
    if (!domain.store().isCloud()) {
      for (ObjectStore keeper : domain.store().keepers(ContainerKind.TREE)) {
        Orphans.survey(domain, keeper).orphans().forEach(orphan -> deadBytes += orphan.sizeBytes());
      }
      indexBytes += domain.catalog().sizeBytes();
    }
    return new TierSpace(
        domain.tier(),
        objects,
        logicalBytes,
        liveBytes,
        deadBytes,
        strandedBytes,
        metadataBytes,
        indexBytes,
        domain.store().isCloud() ? 0 : domain.reserve().heldBytes(),
        uniqueBytes,
        tier.url().dataPrices().monthly(liveBytes + deadBytes + strandedBytes)
            + tier.url().metadataPrices().monthly(metadataBytes),
        tier.url().dataPrices().monthly(logicalBytes));
  }

  private static long countBytes(Domain domain) {
    try {
      return domain.rootLog().span() == null ? 0 : domain.counts().open().sizeBytes();
    } catch (IOException e) {
      // The next clean reports that, and builds them anew.

      return 0;
    }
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

  private void add(ObjectRecord object, String tier) {
    if (object.tier().equals(tier)) {
      objects++;
      logicalBytes += object.root().length();
    }
  }
}
