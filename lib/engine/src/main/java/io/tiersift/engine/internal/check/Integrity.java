package io.tiersift.engine.internal.check;

import io.tiersift.cloud.directory.DiskErrors;
import io.tiersift.cloud.task.IoSupplier;
import io.tiersift.engine.CheckOptions;
import io.tiersift.engine.CheckReport;
import io.tiersift.engine.Health;
import io.tiersift.engine.Progress;
import io.tiersift.engine.ScrubOptions;
import io.tiersift.engine.Store;
import io.tiersift.engine.internal.catalog.Catalog;
import io.tiersift.engine.internal.catalog.DamageList;
import io.tiersift.engine.internal.catalog.DamageRecord;
import io.tiersift.engine.internal.catalog.ScrubQueue;
import io.tiersift.engine.internal.domain.Domain;
import io.tiersift.engine.internal.env.Environment;
import io.tiersift.engine.internal.task.Failures;
import io.tiersift.engine.internal.task.Phases;
import io.tiersift.engine.internal.tier.EgressBudget;
import io.tiersift.engine.internal.tier.Tier;
import io.tiersift.engine.internal.tier.Tiers;
import io.tiersift.engine.server.StoreEvent;
import java.io.IOException;
import java.util.ArrayList;
import java.util.Collection;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Stream;

/**
 * Checks, scrubs and mends a store, and says what damage it knows of. Safe for use by many threads.
 */
public final class Integrity {
  // Each attempt finds at least one more damaged container, and most find all there are.
  private static final int MAX_ATTEMPTS = 4;
  private static final int MAX_LISTED = 100;

  private final Tiers tiers;
  private final Catalog catalog;
  private final OwnFiles ownFiles;
  private final Environment env;

  public Integrity(Tiers tiers, OwnFiles ownFiles, Environment env) {
    this.tiers = tiers;
    this.ownFiles = ownFiles;
    this.env = env;
    catalog = ownFiles.catalog();
  }

  public CheckReport check(CheckOptions options, Progress progress) throws IOException {
    return new Check(tiers, catalog, ownFiles, options, progress).run();
  }

  public CheckReport scrub(ScrubOptions options, Progress progress) throws IOException {
    return new Scrub(this, ownFiles, tiers.domain(Store.ACTIVE_TIER), options, progress).run();
  }

  /** Whether damage has been met, or lost chunks have been stored anew, since the last mend. */
  public boolean wantsMending() {
    return tiers.open().stream().anyMatch(domain -> domain.damage().wantsMending());
  }

  /**
   * Mends the known damage of every tier. It waits for a tier that has lost chunks, if that is
   * busy.
   */
  public void mend(long egressBudgetBytes, Progress progress) throws IOException {
    var _ = mendKnownDamage(new EgressBudget(egressBudgetBytes), true, new Phases(progress));
  }

  /**
   * Runs work that may be repeated. If it fails on damage that it has found, or that can be mended,
   * it runs again.
   */
  public <T> T mendingAndRetrying(IoSupplier<T> work, long egressBudgetBytes, Progress progress)
      throws IOException {
    EgressBudget budget = new EgressBudget(egressBudgetBytes);
    for (int attempt = 1; ; attempt++) {
      long discoveries = discoveries();
      try {
        return work.get();
      } catch (IOException e) {
        if (!Failures.isDamage(e) || attempt == MAX_ATTEMPTS || !catalog.isComplete()) {
          throw e;
        }
        boolean foundMore = discoveries() != discoveries;
        List<Mend.Outcome> outcomes = mendKnownDamage(budget, false, new Phases(progress));
        if (!foundMore && outcomes.stream().allMatch(outcome -> outcome.mended().isEmpty())) {
          throw e;
        }
      }
    }
  }

  private long discoveries() {
    return tiers.open().stream().mapToLong(domain -> domain.damage().discoveries()).sum();
  }

  /**
   * A tier that fails does not stop the others.
   *
   * @param waits whether to wait for a tier with lost chunks that is being cleaned or checked, or
   *     pass it over
   */
  List<Mend.Outcome> mendKnownDamage(EgressBudget budget, boolean waits, Phases phases)
      throws IOException {
    List<Mend.Outcome> outcomes = new ArrayList<>();
    for (String name : tiers.names()) {
      try {
        if (damagedContainersOf(name).isEmpty()
            && !new DamageList(catalog, name).hasUnfinishedMend()) {
          tiers
              .ifOpen(name)
              .ifPresent(
                  domain -> domain.damage().setWantsMending(!domain.damage().all().isEmpty()));
        } else if (mayMend(tiers.domain(name), waits)) {
          Tier tier = tiers.get(name);
          outcomes.add(
              tier.domain()
                  .maintain(() -> new Mend(tier, tiers, budget, false, phases).run(false)));
        }
      } catch (IOException e) {
        Failures.rethrowIfStopped(e);
        String problem = name + " could not be mended: " + DiskErrors.describe(e);
        env.events().report(StoreEvent.Kind.WRITE_FAILED, problem);
        outcomes.add(new Mend.Outcome(0, List.of(), List.of(problem), List.of()));
      }
    }
    return outcomes;
  }

  private static boolean mayMend(Domain domain, boolean waits) {
    return !domain.isBeingMaintained()
        || (waits && domain.damage().hasLostChunks() && !domain.isBeingMaintainedByThisThread());
  }

  /** An open tier also knows what it could not write down. */
  private Collection<DamageRecord> damagedContainersOf(String tier) throws IOException {
    Domain open = tiers.ifOpen(tier).orElse(null);
    return (open != null ? open.damage().all() : new DamageList(catalog, tier).containers())
        .values();
  }

  /** It reads only the catalog, and opens no tier. */
  public Health health() throws IOException {
    Map<String, Health.Damage> byTier = new LinkedHashMap<>();
    Set<String> problems = new LinkedHashSet<>();
    List<String> objects = new ArrayList<>();
    for (String tier : tiers.names()) {
      Collection<DamageRecord> containers = damagedContainersOf(tier);
      DamageList.DamagedObjects damaged = new DamageList(catalog, tier).objects();
      byTier.put(tier, new Health.Damage(containers.size(), damaged.count()));
      containers.stream()
          .limit(MAX_LISTED)
          .forEach(record -> problems.add(tier + ": " + record.problem()));
      damaged.names().stream().limit(MAX_LISTED).forEach(objects::add);
    }
    return new Health(
        catalog.isComplete(),
        Stream.concat(ownFiles.problems().stream(), catalog.copies().writeFailure().stream())
            .toList(),
        byTier,
        List.copyOf(problems),
        objects,
        new ScrubQueue(catalog, env.clock()).oldest().orElse(null));
  }
}
