package io.tiersift.engine.internal.clean;

import io.tiersift.cloud.recipe.RecipeRunner;
import io.tiersift.engine.internal.catalog.ContainerRecord;
import io.tiersift.engine.internal.container.Container;
import io.tiersift.engine.internal.container.NewContainers;
import io.tiersift.engine.internal.domain.Domain;
import io.tiersift.engine.internal.domain.Holds;
import io.tiersift.engine.internal.mark.ChunkSet;
import io.tiersift.engine.internal.task.Phases;
import io.tiersift.format.ContainerKind;
import java.io.IOException;
import java.util.ArrayList;
import java.util.EnumMap;
import java.util.List;
import java.util.Map;

/** Carries out a plan, a batch at a time. */
final class CopyForward {
  private final Domain domain;
  private final CleanSite site;
  private final Copier chunkCopier;
  private final Copier regionCopier;
  private long copiedBytes;

  CopyForward(CleanSite site, RecipeRunner recipes) {
    this.site = site;
    domain = site.domain();
    chunkCopier = new ChunkCopier(domain);
    regionCopier = new RegionCopier(recipes, site.store().home(), domain.env());
  }

  long copiedBytes() {
    return copiedBytes;
  }

  void run(CleanPlan plan, Holds.Watch watch, ChunkSet live, Phases phases) throws IOException {
    phases.begin("copy", plan.containerCount());
    // A batch's last container is often small. The next batch takes it along, or the next clean
    // would.
    Map<ContainerKind, List<ContainerRecord>> leftovers = new EnumMap<>(ContainerKind.class);
    for (CleanPlan.Batch batch : plan.batches()) {
      List<ContainerRecord> sources =
          new ArrayList<>(leftovers.getOrDefault(batch.kind(), List.of()));
      batch.containers().forEach(usage -> sources.add(usage.container()));
      watch.condemn(sources);
      phases.advance(0);
      List<ContainerRecord> written = reclaim(batch.kind(), sources, live, phases);
      leftovers.put(
          batch.kind(),
          written.stream()
              .filter(container -> CleanPlan.isSmall(container, domain.env().settings()))
              .toList());
      // Makes writers forget the tables of the containers that are gone.
      watch.condemn(List.of());
      phases.advance(batch.containers().size());
    }
  }

  private List<ContainerRecord> reclaim(
      ContainerKind kind, List<ContainerRecord> listings, ChunkSet live, Phases phases)
      throws IOException {
    List<Container> sources = new ArrayList<>();
    for (ContainerRecord listing : listings) {
      sources.add(domain.store().load(listing));
    }
    boolean byRegions = domain.store().isRemote(kind);
    Survivors survivors = Survivors.of(domain, sources, live, byRegions);
    List<ContainerRecord> written;
    try (NewContainers out = domain.newContainers(site.store())) {
      (byRegions ? regionCopier : chunkCopier).copy(survivors, out);
      out.verifyTables();
      phases.advance(0);
      written = domain.containers().commit(out, sources).stream().map(Container::listing).toList();
      site.countWritten(out.metadataBytes());
    }
    long bytes = written.stream().mapToLong(ContainerRecord::sizeBytes).sum();
    copiedBytes += bytes;
    site.countWritten(bytes);
    site.deleteUnlisted(listings);
    return written;
  }
}
