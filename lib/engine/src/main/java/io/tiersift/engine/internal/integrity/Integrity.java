package io.tiersift.engine.internal.integrity;

import io.tiersift.api.engine.Health;
import io.tiersift.api.engine.OperationControl;
import io.tiersift.api.engine.StoreEvent;
import io.tiersift.engine.CheckOptions;
import io.tiersift.engine.CheckReport;
import io.tiersift.engine.ScrubOptions;
import io.tiersift.engine.Store;
import io.tiersift.engine.internal.catalog.Catalog;
import io.tiersift.engine.internal.catalog.DamageList;
import io.tiersift.engine.internal.catalog.DamageRecord;
import io.tiersift.engine.internal.catalog.ScrubQueue;
import io.tiersift.engine.internal.chunks.domain.Domain;
import io.tiersift.engine.internal.chunks.domain.EgressBudget;
import io.tiersift.engine.internal.env.Environment;
import io.tiersift.engine.internal.env.Failures;
import io.tiersift.engine.internal.env.Phases;
import io.tiersift.engine.internal.tiering.replica.Replication;
import io.tiersift.engine.internal.tiering.tier.Tier;
import io.tiersift.engine.internal.tiering.tier.Tiers;
import io.tiersift.io.disk.DiskErrors;
import io.tiersift.io.task.IoSupplier;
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
  private final TopLevelFiles topLevelFiles;
  private final Replication replication;
  private final Environment env;

  public Integrity(
      Tiers tiers, TopLevelFiles topLevelFiles, Replication replication, Environment env) {
    this.replication = replication;
    this.tiers = tiers;
    this.topLevelFiles = topLevelFiles;
    this.env = env;
    catalog = topLevelFiles.catalog();
  }

  public CheckReport check(CheckOptions options, OperationControl control) throws IOException {
    return new Check(tiers, catalog, topLevelFiles, replication, options, control).run();
  }

  public CheckReport scrub(ScrubOptions options, OperationControl control) throws IOException {
    return new Scrub(this, topLevelFiles, tiers.domain(Store.ACTIVE_TIER), options, control).run();
  }

  /** Whether damage has been met, or lost chunks have been stored anew, since the last mend. */
  public boolean wantsMending() {
    return tiers.openDomains().stream().anyMatch(domain -> domain.damage().wantsMending());
  }

  /**
   * Mends the known damage of every tier. It waits for a tier that has lost chunks, if that is
   * busy.
   */
  public void mend(long egressBudgetBytes, OperationControl control) throws IOException {
    var _ = mendKnownDamage(new EgressBudget(egressBudgetBytes), true, new Phases(control));
  }

  /**
   * Runs work that is safe to repeat. If the work fails on damage, this mends what it can and runs
   * the work again, for as long as an attempt finds new damage or something is mended, up to a
   * limit.
   */
  public <T> T mendingAndRetrying(
      IoSupplier<T> work, long egressBudgetBytes, OperationControl control) throws IOException {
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
        List<Mend.Outcome> outcomes = mendKnownDamage(budget, false, new Phases(control));
        if (!foundMore && outcomes.stream().allMatch(outcome -> outcome.mended().isEmpty())) {
          throw e;
        }
      }
    }
  }

  private long discoveries() {
    return tiers.openDomains().stream().mapToLong(domain -> domain.damage().discoveries()).sum();
  }

  /**
   * Mends the known damage of each tier, and returns the outcomes. A tier that fails does not stop
   * the others.
   *
   * @param waits whether to wait for a tier with lost chunks that is being cleaned or checked, or
   *     skip it
   */
  List<Mend.Outcome> mendKnownDamage(EgressBudget budget, boolean waits, Phases phases)
      throws IOException {
    List<Mend.Outcome> outcomes = new ArrayList<>();
    for (String name : tiers.names()) {
      try {
        if (tiers.damagedContainersOf(name).isEmpty()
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

  /** Returns the damage that is known. It reads only the catalog, and opens no tier. */
  public Health health() throws IOException {
    Map<String, Health.Damage> byTier = new LinkedHashMap<>();
    Set<String> problems = new LinkedHashSet<>();
    List<String> objects = new ArrayList<>();
    for (String tier : tiers.names()) {
      Collection<DamageRecord> containers = tiers.damagedContainersOf(tier);
      DamageList.DamagedObjects damaged = new DamageList(catalog, tier).objects();
      byTier.put(tier, new Health.Damage(containers.size(), damaged.count()));
      containers.stream()
          .limit(MAX_LISTED)
          .forEach(record -> problems.add(tier + ": " + record.problem()));
      damaged.names().stream().limit(MAX_LISTED).forEach(objects::add);
    }
    return new Health(
        catalog.isComplete(),
        Stream.concat(
                topLevelFiles.problems().stream(), catalog.loggedMap().writeFailure().stream())
            .toList(),
        byTier,
        List.copyOf(problems),
        objects,
        new ScrubQueue(catalog, env.clock()).oldest().orElse(null));
  }
}
