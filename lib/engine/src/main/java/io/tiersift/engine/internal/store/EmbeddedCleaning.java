package io.tiersift.engine.internal.store;

import static io.tiersift.engine.internal.env.Failures.translating;
import static java.util.Objects.requireNonNull;

import io.tiersift.api.engine.CleaningOperations;
import io.tiersift.api.engine.IntegrityOperations;
import io.tiersift.api.engine.OperationControl;
import io.tiersift.api.pods.Peers;
import io.tiersift.engine.CleanOptions;
import io.tiersift.engine.CleanReport;
import io.tiersift.engine.StoreException;
import io.tiersift.engine.TierSpace;
import io.tiersift.engine.internal.catalog.Catalog;
import io.tiersift.engine.internal.catalog.RootLog;
import io.tiersift.engine.internal.gc.clean.Clean;
import io.tiersift.engine.internal.gc.clean.SpaceCount;
import io.tiersift.engine.internal.gc.mark.Collector;
import io.tiersift.engine.internal.integrity.Integrity;
import io.tiersift.engine.internal.tiering.replica.Replication;
import io.tiersift.engine.internal.tiering.tier.Tiers;
import io.tiersift.io.task.IoSupplier;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.atomic.AtomicReference;

/** Carries out cleans, and measures tiers. */
record EmbeddedCleaning(
    Catalog catalog,
    Tiers tiers,
    Collector collector,
    Integrity integrity,
    Replication replication,
    AtomicReference<Peers> peers)
    implements CleaningOperations {
  @Override
  public void verifyWith(Peers followers) {
    peers.set(followers);
  }

  @Override
  public CleanReport clean(CleanOptions options, OperationControl control) throws StoreException {
    return translating(
        "clean " + options.tier(),
        () -> {
          IoSupplier<CleanReport> clean =
              () ->
                  Clean.run(
                      tiers.get(options.tier()),
                      tiers,
                      collector,
                      options,
                      requireNonNull(peers.get()),
                      control);
          if (options.dryRun()) {
            return clean.get();
          }
          // A budget that the user has set is for the clean alone.
          long egressBytes =
              options.egressBudget().isPresent()
                  ? 0
                  : IntegrityOperations.DEFAULT_EGRESS_BUDGET_BYTES;
          // First, since the clean has to keep the last copies of whatever stays unmended.
          integrity.mend(egressBytes, control);
          CleanReport report = integrity.mendingAndRetrying(clean, egressBytes, control);
          if (tiers.get(options.tier()).isReplicated()
              && (options.all() || !report.incremental())) {
            replication.requestSweep();
          }
          return report;
        });
  }

  @Override
  public List<TierSpace> space(OperationControl control) throws StoreException {
    return translating(
        "measure the store",
        () -> {
          List<TierSpace> spaces = new ArrayList<>();
          for (String tier : tiers.names()) {
            spaces.add(SpaceCount.of(tiers.get(tier), collector, control));
          }
          return spaces;
        });
  }

  @Override
  public TierSpace spaceOf(String tier, OperationControl control) throws StoreException {
    return translating("measure " + tier, () -> SpaceCount.of(tiers.get(tier), collector, control));
  }

  @Override
  public TierSpace figuresOf(String tier) throws StoreException {
    return translating("measure " + tier, () -> tiers.figuresOf(tier));
  }

  @Override
  public long removals(String tier) throws StoreException {
    return translating("read the catalog", new RootLog(catalog, tier)::removals);
  }
}
