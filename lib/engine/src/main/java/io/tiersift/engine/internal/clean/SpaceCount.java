package io.tiersift.engine.internal.clean;

import io.tiersift.engine.Progress;
import io.tiersift.engine.TierSpace;
import io.tiersift.engine.internal.catalog.ContainerRecord;
import io.tiersift.engine.internal.catalog.ObjectRecord;
import io.tiersift.engine.internal.catalog.Snapshot;
import io.tiersift.engine.internal.domain.Domain;
import io.tiersift.engine.internal.domain.Holds;
import io.tiersift.engine.internal.mark.ChunkSet;
import io.tiersift.engine.internal.mark.ContainerUsage;
import io.tiersift.engine.internal.mark.ExactChunkSet;
import io.tiersift.engine.internal.mark.LogicalMark;
import io.tiersift.engine.internal.task.Phases;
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

  private SpaceCount() {}

  public static TierSpace of(Domain domain, Progress progress) throws IOException {
    return domain.maintain(() -> new SpaceCount().count(domain, new Phases(progress)));
  }

  private TierSpace count(Domain domain, Phases phases) throws IOException {
    List<ContainerRecord> containers = domain.containers().all();
    ChunkSet live = new ExactChunkSet();
    try (Holds.Watch watch = domain.holds().watch(domain, live::add)) {
      LogicalMark.run(domain, watch, live, phases);
    }
    phases.begin("measure", containers.size());
    ContainerUsage.measure(domain, containers, live, phases).forEach(this::add);
    Map<ContainerId, Integer> tableHolders = new HashMap<>();
    containers.forEach(c -> tableHolders.put(c.table().container(), c.table().containerBytes()));
    tableHolders.values().forEach(bytes -> metadataBytes += bytes);

    try (Snapshot names = domain.catalog().snapshot()) {
      names.forEachObjectIn(domain.tier(), object -> add(object, domain.tier()));
    }
    long indexBytes = domain.containers().indexBytes();
    if (!domain.store().isCloud()) {
      Orphans.find(domain, domain.store().home())
          .forEach(orphan -> deadBytes += orphan.sizeBytes());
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
        indexBytes);
  }

  private void add(ContainerUsage usage) {
    if (usage.container().id().kind() == ContainerKind.DATA) {
      liveBytes += usage.liveBytes();
      deadBytes += usage.deadBytes();
      strandedBytes += usage.strandedBytes();
    } else {
      metadataBytes += usage.container().sizeBytes();
    }
  }

  private void add(ObjectRecord object, String tier) {
    if (object.tier().equals(tier)) {
      objects++;
      logicalBytes += object.root().length();
    }
  }
}
