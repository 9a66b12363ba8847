package io.tiersift.engine.internal.gc.copy;

import io.tiersift.api.unit.Prices;
import io.tiersift.engine.CleanReport.Way;
import io.tiersift.engine.internal.chunks.container.Clusters;
import io.tiersift.engine.internal.chunks.container.ContainerStore;
import io.tiersift.engine.internal.chunks.container.NewContainers;
import io.tiersift.engine.internal.chunks.container.Region;
import io.tiersift.engine.internal.chunks.domain.ChunkReader;
import io.tiersift.engine.internal.chunks.domain.DomainReader;
import io.tiersift.engine.internal.chunks.domain.DomainWriter;
import io.tiersift.engine.internal.env.Environment;
import io.tiersift.engine.internal.env.Phases;
import io.tiersift.engine.internal.env.Settings;
import io.tiersift.engine.internal.gc.layout.Ownership;
import io.tiersift.format.ContainerKind;
import io.tiersift.recipe.Workers;
import java.io.IOException;
import java.util.ArrayList;
import java.util.Collection;
import java.util.List;
import java.util.NavigableMap;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.stream.Collectors;

/**
 * Hands each region of a {@link RegionsByWay} to the copier of its way. Each copier verifies what
 * it has written.
 */
public final class Copiers {
  // A worker reads a region once for each cluster that takes from it.
  private static final int MOST_CLUSTERS_IN_CLOUD = 4;

  private final DomainWriter writer;
  private final DomainReader domain;
  private final ContainerStore storeView;
  private final ChunkReader activeTier;
  private final CleanResources resources;
  private final Prices prices;

  /**
   * Makes copiers whose traffic all goes through {@code storeView}, a view of the domain's store.
   */
  public Copiers(
      DomainWriter writer,
      ContainerStore storeView,
      ChunkReader activeTier,
      CleanResources resources,
      Prices prices) {
    this.prices = prices;
    this.writer = writer;
    domain = writer.reader();
    this.storeView = storeView;
    this.activeTier = activeTier;
    this.resources = resources;
  }

  /**
   * Writes the live regions into new containers, and verifies those and the newer copies that are
   * relied on.
   */
  public CopyOutcome copy(
      ContainerKind kind,
      RegionsByWay routing,
      Ownership ownership,
      NewContainers out,
      Phases phases)
      throws IOException {
    if (storeView.isRemote(kind)) {
      CopyOutcome outcome = copyRemote(routing, ownership, out, phases);
      if (outcome != CopyOutcome.DONE) {
        return outcome;
      }
    } else {
      new LocalRepacker(writer)
          .copy(routing, clustersOf(routing.of(Way.COPY_CHUNKS), ownership), out);
    }
    out.verifyTables();
    if (storeView.hasRemoteHome()) {
      domain.homeVerifier().confirm(new TreeSet<>(routing.reliedOn().values()));
    }
    return CopyOutcome.DONE;
  }

  private CopyOutcome copyRemote(
      RegionsByWay routing, Ownership ownership, NewContainers out, Phases phases)
      throws IOException {
    // Reordering by owner takes more reads than the plan has priced, which matters in a storage
    // class with retrieval fees.
    CopyOutcome outcome =
        copyInBucket(routing, prices.retrieval() > 0 ? Ownership.UNKNOWN : ownership, out, phases);
    if (outcome != CopyOutcome.DONE) {
      return outcome;
    }
    // Last, so that no egress is spent on a batch that fails for want of workers.
    return new WanRepacker(writer, storeView, activeTier, resources)
            .copy(routing, clustersOf(routing.of(Way.COPY_CHUNKS_OVER_WAN), ownership), out, phases)
        ? CopyOutcome.DONE
        : CopyOutcome.OUT_OF_EGRESS;
  }

  private Clusters clustersOf(List<LiveRegion> liveRegions, Ownership ownership) {
    return ownership.cluster(
        liveRegions.stream().flatMap(LiveRegion::keptChunks), domain.env().settings());
  }

  /** Orders regions by when they will die, which is with the last of their chunks. */
  private static List<LiveRegion> byDeath(List<LiveRegion> liveRegions, Ownership ownership) {
    return liveRegions.stream()
        .collect(
            Collectors.groupingBy(
                liveRegion ->
                    Ownership.expiryGroupOf(
                        liveRegion
                            .keptChunks()
                            .mapToLong(ownership::sortKeyOf)
                            .min()
                            .orElseThrow()),
                TreeMap::new,
                Collectors.toList()))
        .values()
        .stream()
        .flatMap(List::stream)
        .toList();
  }

  private static List<List<LiveRegion>> clustersForWorkers(
      List<LiveRegion> liveRegions, Ownership ownership, Settings settings) {
    Clusters clusters =
        ownership.cluster(
            liveRegions.stream().flatMap(LiveRegion::keptChunks), settings, MOST_CLUSTERS_IN_CLOUD);
    NavigableMap<Integer, List<LiveRegion>> parts = new TreeMap<>();
    liveRegions.forEach(
        liveRegion ->
            liveRegion
                .split(clusters)
                .forEach(
                    (cluster, part) ->
                        parts.computeIfAbsent(cluster, _ -> new ArrayList<>()).add(part)));
    return List.copyOf(parts.values());
  }

  /**
   * Verifies the newer copies that are relied on, and then does the copying that needs no local
   * packing: the provider's own copies, and the recipes.
   */
  private CopyOutcome copyInBucket(
      RegionsByWay routing, Ownership ownership, NewContainers out, Phases phases)
      throws IOException {
    Environment env = domain.env();
    if (!mayRunRecipesOver(routing.reliedOn().keySet())) {
      return CopyOutcome.OUT_OF_EGRESS;
    }
    RecipeExecutor executor = new RecipeExecutor(resources.workers(), storeView, env, phases);
    CopyVerifier verifier = new CopyVerifier(executor, storeView);
    try {
      List<List<Region>> reliedOn = Packing.sealed(routing.reliedOn().keySet(), env.settings());
      executor.forEach(reliedOn, verifier::verifyStored, _ -> {});
      if (!new ProviderCopier(storeView.home(), verifier, env)
          .copy(LiveRegion.regionsOf(routing.of(Way.COPY_REGIONS_BY_PROVIDER)), out, phases)) {
        resources.giveUpProviderCopies();
        return CopyOutcome.NEEDS_NEW_PLAN;
      }
      List<Region> sealed = LiveRegion.regionsOf(byDeath(routing.of(Way.COPY_REGIONS), ownership));
      if (!mayRunRecipesOver(sealed)) {
        return CopyOutcome.OUT_OF_EGRESS;
      }
      new RegionCopier(executor, verifier, env).copy(sealed, out);
      new CloudRepacker(executor, verifier, storeView.sealer(), env)
          .copy(
              clustersForWorkers(routing.of(Way.COPY_CHUNKS_IN_CLOUD), ownership, env.settings()),
              out);
      return CopyOutcome.DONE;
    } catch (Workers.TooOld e) {
      resources.giveUpSplittingInCloud(String.valueOf(e.getMessage()));
      return CopyOutcome.NEEDS_NEW_PLAN;
    } catch (Workers.NoWorkerLeft e) {
      // To a worker, a source that is missing looks like a wrong target. The provider can tell.
      domain.homeVerifier().confirm(routing.containerNumbers());
      resources.giveUpWorkers(String.valueOf(e.getMessage()));
      return CopyOutcome.NEEDS_NEW_PLAN;
    }
  }

  /**
   * Whether the budget allows recipes to read some regions. Without workers that downloads them,
   * and this takes the egress.
   */
  private boolean mayRunRecipesOver(Collection<Region> regions) {
    return resources.hasWorkers()
        || resources.trySpend(regions.stream().mapToLong(Region::sealedBytes).sum());
  }
}
