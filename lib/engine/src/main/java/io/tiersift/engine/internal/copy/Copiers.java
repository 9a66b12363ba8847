package io.tiersift.engine.internal.copy;

import io.tiersift.cloud.Prices;
import io.tiersift.cloud.recipe.Workers;
import io.tiersift.engine.CleanReport.Way;
import io.tiersift.engine.internal.container.Clusters;
import io.tiersift.engine.internal.container.ContainerStore;
import io.tiersift.engine.internal.container.NewContainers;
import io.tiersift.engine.internal.domain.Domain;
import io.tiersift.engine.internal.domain.Witness;
import io.tiersift.engine.internal.env.Environment;
import io.tiersift.engine.internal.env.Settings;
import io.tiersift.engine.internal.layout.Ownership;
import io.tiersift.engine.internal.task.Phases;
import io.tiersift.format.ContainerKind;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.NavigableMap;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.stream.Collectors;

/** Carries out routings. Each way verifies what it has written. */
public final class Copiers {
  // A worker reads a region once for each cluster that takes from it.
  private static final int MOST_CLUSTERS_IN_CLOUD = 4;

  private final Domain domain;
  private final ContainerStore via;
  private final Domain active;
  private final Means means;
  private final Prices prices;

  /** All traffic goes through {@code via}, a view of the domain's store. */
  public Copiers(Domain domain, ContainerStore via, Domain active, Means means, Prices prices) {
    this.prices = prices;
    this.domain = domain;
    this.via = via;
    this.active = active;
    this.means = means;
  }

  /** Writes the survivors into new containers, and verifies those and the copies relied on. */
  public void copy(
      ContainerKind kind, Routing routing, Ownership ownership, NewContainers out, Phases phases)
      throws IOException {
    if (via.isRemote(kind)) {
      // Another order takes more reads than the plan has priced, which a colder class would feel.
      copyInCloud(routing, prices.retrieval() > 0 ? Ownership.UNKNOWN : ownership, out, phases);
      // Last, so that no egress is spent on a batch that fails for want of workers.
      new WanRepacker(domain, via, active, means)
          .copy(routing, clustersOf(routing.of(Way.COPY_CHUNKS_OVER_WAN), ownership), out, phases);
    } else {
      new LocalRepacker(domain)
          .copy(routing, clustersOf(routing.of(Way.COPY_CHUNKS), ownership), out);
    }
    out.verifyTables();
    if (via.isCloud()) {
      Witness.confirm(domain, new TreeSet<>(routing.reliedOn().values()));
    }
  }

  private Clusters clustersOf(List<Survivor> survivors, Ownership ownership) {
    return ownership.cluster(
        survivors.stream().flatMap(Survivor::keptChunks), domain.env().settings());
  }

  /** A region dies with the last of its chunks. */
  private static List<Survivor> byDeath(List<Survivor> survivors, Ownership ownership) {
    return survivors.stream()
        .collect(
            Collectors.groupingBy(
                survivor ->
                    Ownership.deathOf(
                        survivor.keptChunks().mapToLong(ownership::placeOf).min().orElseThrow()),
                TreeMap::new,
                Collectors.toList()))
        .values()
        .stream()
        .flatMap(List::stream)
        .toList();
  }

  private static List<List<Survivor>> clustersForWorkers(
      List<Survivor> survivors, Ownership ownership, Settings settings) {
    Clusters clusters =
        ownership.cluster(
            survivors.stream().flatMap(Survivor::keptChunks), settings, MOST_CLUSTERS_IN_CLOUD);
    NavigableMap<Integer, List<Survivor>> parts = new TreeMap<>();
    survivors.forEach(
        survivor ->
            survivor
                .split(clusters)
                .forEach(
                    (cluster, part) ->
                        parts.computeIfAbsent(cluster, _ -> new ArrayList<>()).add(part)));
    return List.copyOf(parts.values());
  }

  private void copyInCloud(Routing routing, Ownership ownership, NewContainers out, Phases phases)
      throws IOException {
    Environment env = domain.env();
    Crew crew = new Crew(means, via, env, phases);
    Verifier verifier = new Verifier(crew, via);
    try {
      crew.forEach(
          Packing.sealed(routing.reliedOn().keySet(), env.settings()),
          verifier::verifyStored,
          _ -> {});
      new ProviderCopier(via.home(), verifier, means, env)
          .copy(Survivor.regionsOf(routing.of(Way.COPY_REGIONS_BY_PROVIDER)), out, phases);
      new RegionCopier(crew, verifier, env)
          .copy(Survivor.regionsOf(byDeath(routing.of(Way.COPY_REGIONS), ownership)), out);
      new CloudRepacker(crew, verifier, via.sealer(), env)
          .copy(
              clustersForWorkers(routing.of(Way.COPY_CHUNKS_IN_CLOUD), ownership, env.settings()),
              out);
    } catch (Workers.TooOld e) {
      throw means.loseSplitting(String.valueOf(e.getMessage()));
    } catch (Workers.NoneLeft e) {
      // To a worker, a source that is missing looks like a wrong target. The provider can tell.
      Witness.confirm(domain, routing.containerNumbers());
      throw means.loseWorkers(String.valueOf(e.getMessage()));
    }
  }
}
