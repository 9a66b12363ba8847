package io.tiersift.appliance.metrics;

import io.micrometer.core.instrument.Gauge;
import io.micrometer.core.instrument.Meter;
import io.micrometer.core.instrument.MeterRegistry;
import io.micrometer.core.instrument.Tags;
import io.tiersift.api.engine.Health;
import io.tiersift.appliance.tiers.CheckHistory;
import io.tiersift.appliance.tiers.UnitConnections;
import io.tiersift.appliance.tiers.UnitServices;
import io.tiersift.engine.Store;
import io.tiersift.engine.StoreException;
import io.tiersift.engine.TierSpace;
import java.time.Instant;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.function.Supplier;
import java.util.function.ToDoubleFunction;
import org.jspecify.annotations.Nullable;

/** What Prometheus is told of each tier. A figure is NaN until it is first known. */
public final class TierMetrics {
  private static final Map<String, ToDoubleFunction<TierSpace>> KINDS_OF_BYTES =
      Map.of(
          "live", space -> (double) space.liveBytes(),
          "dead", space -> (double) space.deadBytes(),
          "stranded", space -> (double) space.strandedBytes(),
          "metadata", space -> (double) space.metadataBytes(),
          "index", space -> (double) space.indexBytes());

  private final MeterRegistry registry;
  private final UnitServices units;
  private final Map<String, List<Meter>> byTier = new HashMap<>();
  private volatile @Nullable Health health;

  public TierMetrics(MeterRegistry registry, UnitServices units) {
    this.registry = registry;
    this.units = units;
    gauge("check.failed", Tags.empty(), this::checkFailure);
    gauge("catalog.incomplete", Tags.empty(), ofHealth(health -> health.catalogComplete() ? 0 : 1));
    gauge("catalog.problems", Tags.empty(), ofHealth(health -> health.catalogProblems().size()));
    gauge("settings.unreadable", Tags.empty(), () -> units.settings().problems().size());
    gauge(
        "scrub.oldest.timestamp.seconds",
        Tags.empty(),
        ofHealth(
            health ->
                (double)
                    Objects.requireNonNullElseGet(health.verifiedSince(), Instant::now)
                        .getEpochSecond()));
  }

  /**
   * Takes the store's health, adds the gauges of new units, and removes those of departed ones. For
   * one thread.
   */
  public void followTiers() throws StoreException {
    health = units.engine().integrity().health();
    List<String> tiers = units.tiers();
    for (String tier : Set.copyOf(byTier.keySet())) {
      if (!tiers.contains(tier)) {
        byTier.getOrDefault(tier, List.of()).forEach(registry::remove);
        byTier.remove(tier);
      }
    }
    tiers.forEach(tier -> byTier.computeIfAbsent(tier, this::register));
  }

  private List<Meter> register(String tier) {
    Tags tags = Tags.of("tier", tier);
    List<Meter> meters = new ArrayList<>();
    KINDS_OF_BYTES.forEach(
        (kind, figure) ->
            meters.add(gauge("tier.stored.bytes", tags.and("kind", kind), ofSpace(tier, figure))));
    meters.add(
        gauge("tier.logical.bytes", tags, ofSpace(tier, space -> (double) space.logicalBytes())));
    meters.add(gauge("tier.monthly.dollars", tags, ofSpace(tier, TierSpace::monthlyDollars)));
    meters.add(
        gauge(
            "tier.egress.avoided.bytes",
            tags,
            () -> units.history().of(tier).egressAvoidedBytes()));
    meters.add(
        gauge(
            "tier.cleaned.timestamp.seconds",
            tags,
            () -> units.history().timelineOf(tier).cleaned().getEpochSecond()));
    meters.add(
        gauge(
            "tier.damaged.containers",
            tags,
            ofHealth(known -> (double) damageIn(known, tier).containers())));
    meters.add(
        gauge(
            "tier.damaged.objects",
            tags,
            ofHealth(known -> (double) damageIn(known, tier).objects())));
    if (!tier.equals(Store.ACTIVE_TIER)) {
      meters.add(gauge("unit.reachable", tags, () -> reachability(tier)));
    }
    return meters;
  }

  private Meter gauge(String name, Tags tags, Supplier<Number> value) {
    return Gauge.builder("tiersift." + name, value).tags(tags).register(registry);
  }

  private Supplier<Number> ofSpace(String tier, ToDoubleFunction<TierSpace> figure) {
    return () -> {
      TierSpace space = units.gauge().latest(tier);
      return space == null ? Double.NaN : figure.applyAsDouble(space);
    };
  }

  private Supplier<Number> ofHealth(ToDoubleFunction<Health> figure) {
    return () -> {
      Health known = health;
      return known == null ? Double.NaN : figure.applyAsDouble(known);
    };
  }

  private static Health.Damage damageIn(Health health, String tier) {
    return health.damage().getOrDefault(tier, new Health.Damage(0, 0));
  }

  private double checkFailure() {
    CheckHistory.Findings findings = units.checks().findings();
    return findings.latest() == null ? Double.NaN : findings.areBad() ? 1 : 0;
  }

  private double reachability(String unit) {
    UnitConnections.State state = units.connections().latest(unit);
    return state == null ? Double.NaN : state.failure() == null ? 1 : 0;
  }
}
