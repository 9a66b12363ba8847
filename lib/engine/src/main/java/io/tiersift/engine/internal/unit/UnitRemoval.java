package io.tiersift.engine.internal.unit;

import static java.util.Objects.requireNonNull;

import io.tiersift.cloud.directory.DiskErrors;
import io.tiersift.engine.CleanOptions;
import io.tiersift.engine.CleanReport;
import io.tiersift.engine.Progress;
import io.tiersift.engine.StoreException;
import io.tiersift.engine.StoreException.Kind;
import io.tiersift.engine.internal.catalog.Catalog;
import io.tiersift.engine.internal.catalog.UnitList;
import io.tiersift.engine.internal.catalog.UnitRecord;
import io.tiersift.engine.internal.clean.Clean;
import io.tiersift.engine.internal.mark.Collector;
import io.tiersift.engine.internal.task.Failures;
import io.tiersift.engine.internal.tier.Tier;
import io.tiersift.engine.internal.tier.Tiers;
import java.io.IOException;
import java.util.List;
import java.util.Set;

/** Removes a unit that holds no object, and empties its bucket if that can be done. */
public final class UnitRemoval {
  private final Tiers tiers;
  private final UnitList units;
  private final Collector collector;
  private final Progress progress;

  public UnitRemoval(Tiers tiers, Catalog catalog, Collector collector, Progress progress) {
    this.tiers = tiers;
    this.collector = collector;
    this.progress = progress;
    units = new UnitList(catalog);
  }

  /** Returns warnings. */
  public List<String> run(String name) throws IOException {
    UnitRecord unit = units.get(name);
    Tier tier = tiers.get(name);
    List<String> warnings =
        tier.withoutOtherMoves(() -> tier.domain().maintain(() -> emptyAndForget(unit, tier)));
    tiers.discard(name);
    return warnings;
  }

  private List<String> emptyAndForget(UnitRecord unit, Tier tier) throws IOException {
    tier.domain().catalog().requireComplete();
    List<String> warnings = List.of();
    if (!unit.readOnly()) {
      units.vacate(unit.name());
      warnings = emptyBucket(tier);
    }
    units.remove(unit);
    return warnings;
  }

  /** A bucket that is gone, or now another store's, must not keep its unit here for ever. */
  private List<String> emptyBucket(Tier tier) throws IOException {
    try {
      CleanReport clean =
          Clean.run(tiers, collector, CleanOptions.of(tier.name()).withAll(true), progress);
      if (!tier.domain().containers().all().isEmpty()) {
        throw new StoreException(
            Kind.BUSY,
            "a removed object of unit " + tier.name() + " is still being read; try again later");
      }
      requireNonNull(tier.journal()).release(tier.domain().store().home());
      return clean.warnings();
    } catch (IOException e) {
      if (Set.of(Kind.BUSY, Kind.STOPPED, Kind.FULL).contains(Failures.kindOf(e))) {
        throw e;
      }
      return List.of("what is at %s stays there: %s".formatted(tier.url(), DiskErrors.describe(e)));
    }
  }
}
