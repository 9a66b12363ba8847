package io.tiersift.engine.internal.clean;

import static java.util.Objects.requireNonNull;

import io.tiersift.cloud.Prices;
import io.tiersift.engine.CleanOptions;
import io.tiersift.engine.CleanOptions.ChunkLevel;
import io.tiersift.engine.internal.catalog.ContainerRecord;
import io.tiersift.engine.internal.copy.Means;
import io.tiersift.engine.internal.copy.Router;
import io.tiersift.engine.internal.copy.Router.Splitting;
import io.tiersift.engine.internal.copy.Routing;
import io.tiersift.engine.internal.copy.Survivor;
import io.tiersift.engine.internal.domain.Domain;
import io.tiersift.engine.internal.mark.Collector;
import io.tiersift.engine.internal.mark.ContainerUsage;
import io.tiersift.engine.internal.task.Phases;
import io.tiersift.engine.internal.tier.Tier;
import io.tiersift.format.ContainerKind;
import java.io.IOException;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;

/**
 * Picks the containers that are worth reclaiming, and for each the best that the egress budget
 * allows.
 */
final class Planner {
  // Below these shares of freed bytes a copy costs more work than it is worth, whatever the prices.
  private static final double MIN_SHARE_FOR_CHUNKS = 0.10;
  private static final double MIN_SHARE_FOR_REGIONS = 0.05;

  private final Tier tier;
  private final Domain domain;
  private final Means means;
  private final Router router;
  private final boolean all;
  private final double paybackMonths;

  Planner(Tier tier, Means means, Router router, CleanOptions options) {
    this.tier = tier;
    this.means = means;
    this.router = router;
    domain = tier.domain();
    all = options.all();
    paybackMonths = Prices.months(options.payback());
  }

  /** Whether a container might be chosen, given only an estimate of its usage. */
  boolean mayChoose(ContainerUsage usage) {
    return all
        || freeable(usage) >= usage.container().sizeBytes() * MIN_SHARE_FOR_REGIONS / 2
        || isSmall(usage.container());
  }

  /** Returns the most profitable first. */
  List<Reclaim> choose(Collector.Round round, long egressBudget, Phases phases) throws IOException {
    List<List<Reclaim>> candidates = new ArrayList<>(options(round, phases));
    candidates.removeIf(List::isEmpty);
    // Without a limit, the order only decides what a clean that is stopped has done.
    candidates.sort(
        Comparator.comparingDouble(
                (List<Reclaim> options) ->
                    egressBudget == Means.NO_LIMIT
                        ? 0
                        : (double) options.getFirst().egressBytes()
                            / (1.0 + (double) options.getFirst().freedBytes()))
            .thenComparingDouble(options -> -options.getFirst().freedShare()));
    List<Reclaim> chosen = new ArrayList<>();
    long left = egressBudget;
    for (List<Reclaim> options : candidates) {
      for (Reclaim option : options) {
        if (option.egressBytes() <= left) {
          chosen.add(option);
          left -= option.egressBytes();
          break;
        }
      }
    }
    for (ContainerKind kind : List.of(ContainerKind.DATA, ContainerKind.TREE)) {
      List<Reclaim> copies =
          chosen.stream()
              .filter(reclaim -> reclaim.copies() && reclaim.container().id().kind() == kind)
              .toList();
      // One small container has nothing to merge with.
      if (copies.size() == 1 && !freesEnough(copies.getFirst())) {
        chosen.remove(copies.getFirst());
      }
    }
    return chosen;
  }

  /** For each container, the acceptable ways to reclaim it, the best first. */
  private List<List<Reclaim>> options(Collector.Round round, Phases phases) throws IOException {
    Tariff tariff =
        new Tariff(
            tier.url(), domain.env().settings(), means.hasWorkers(), domain.env().clock().millis());
    List<List<Reclaim>> options = new ArrayList<>();
    Map<ContainerRecord, ContainerUsage> remote = new LinkedHashMap<>();
    for (ContainerUsage usage : round.usages()) {
      if (!domain.store().isRemote(usage.container().id().kind())) {
        options.add(
            Stream.of(tariff.ofLocal(usage))
                .filter(local -> freesEnough(local) || isSmall(local.container()))
                .toList());
      } else if (mayChoose(usage) && (freeable(usage) > 0 || isSmall(usage.container()))) {
        remote.put(usage.container(), usage);
      }
    }
    domain
        .scanTables(List.copyOf(remote.keySet()), phases)
        .forEach(
            container -> {
              ContainerUsage usage = requireNonNull(remote.get(container.listing()));
              List<Survivor> survivors = Survivor.in(container, domain, round.live());
              List<Reclaim> priced = new ArrayList<>();
              for (Splitting splitting : splittings(usage)) {
                Routing routing = new Routing();
                router.route(container.listing(), survivors, splitting, routing);
                priced.add(tariff.ofRemote(usage, splitting, routing));
              }
              priced.removeIf(reclaim -> !pays(reclaim, tariff));
              priced.sort(
                  Comparator.comparingDouble(
                          (Reclaim reclaim) -> all ? 0 : -reclaim.gain(paybackMonths))
                      .thenComparingLong(reclaim -> -reclaim.freedBytes()));
              options.add(priced);
            });
    return options;
  }

  private List<Splitting> splittings(ContainerUsage usage) {
    boolean strandsTooMuch =
        usage.strandedBytes() > 0
            && (all
                || usage.strandedBytes() >= usage.container().sizeBytes() * MIN_SHARE_FOR_REGIONS);
    if (means.chunkLevel() == ChunkLevel.NEVER || !strandsTooMuch) {
      return List.of(Splitting.NONE);
    }
    return List.of(
        Splitting.NONE, Splitting.WITHOUT_DOWNLOAD, all ? Splitting.ALL : Splitting.WHERE_IT_PAYS);
  }

  private boolean pays(Reclaim reclaim, Tariff tariff) {
    if (!freesEnough(reclaim) && !isSmall(reclaim.container())) {
      return false;
    }
    // Until its minimum age a container is billed anyway, so waiting for that is always better.
    return all
        || (reclaim.gain(paybackMonths) >= 0
            && (!reclaim.copies() || tariff.monthsStillBilled(reclaim.container()) == 0));
  }

  private boolean freesEnough(Reclaim reclaim) {
    double least =
        domain.store().isRemote(reclaim.container().id().kind())
            ? MIN_SHARE_FOR_REGIONS
            : MIN_SHARE_FOR_CHUNKS;
    return reclaim.freedBytes() > 0 && (all || reclaim.freedShare() >= least);
  }

  private long freeable(ContainerUsage usage) {
    return usage.deadBytes() + (means.chunkLevel() == ChunkLevel.NEVER ? 0 : usage.strandedBytes());
  }

  private boolean isSmall(ContainerRecord container) {
    return container.isSmall(domain.env().settings());
  }
}
