package io.tiersift.appliance.tiers;

import io.tiersift.api.engine.Engine;
import io.tiersift.engine.StoreException;
import io.tiersift.engine.TierSpace;
import java.time.Duration;
import java.time.Instant;
import java.time.InstantSource;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Consumer;
import org.jboss.logging.Logger;
import org.jspecify.annotations.Nullable;

/**
 * Reads each tier's space from the engine's running totals, and adds it to the tier's timeline when
 * it has changed. It never starts a mark.
 */
public final class SpaceGauge {
  private static final Logger LOG = Logger.getLogger(SpaceGauge.class);
  // Each sample is a write of the whole timeline.
  private static final Duration BETWEEN_SAMPLES = Duration.ofSeconds(5);

  /** The figures of a sample that the write of the sample does not change itself. */
  private record Sample(List<Long> figures, Instant time) {}

  // Reading takes longer only while the catalog has no totals, and is scanned.
  private static final Duration SLOW = Duration.ofMillis(200);
  private static final int REST_TIMES_THE_READING = 10;

  /** Figures that took long to get, and until when they are used again. */
  private record Reading(TierSpace space, Instant until) {}

  private final Map<String, Reading> slowReadings = new ConcurrentHashMap<>();
  private final Engine engine;
  private final Consumer<TierSpace> onChange;
  private final InstantSource clock;
  private final Map<String, Sample> samples = new ConcurrentHashMap<>();
  private final Map<String, String> failures = new ConcurrentHashMap<>();

  SpaceGauge(Engine engine, Consumer<TierSpace> onChange, InstantSource clock) {
    this.engine = engine;
    this.onChange = onChange;
    this.clock = clock;
  }

  /** Returns a tier's figures, or null if the catalog cannot be read. */
  public @Nullable TierSpace latest(String tier) {
    try {
      TierSpace space = read(tier);
      failures.remove(tier);
      if (takesSample(space)) {
        onChange.accept(space);
      }
      return space;
    } catch (StoreException e) {
      if (e.kind() != StoreException.Kind.NOT_FOUND
          && failures.put(tier, String.valueOf(e.getMessage())) == null) {
        LOG.warnf("the figures of %s are unknown: %s", tier, e.getMessage());
      }
      return null;
    }
  }

  private TierSpace read(String tier) throws StoreException {
    Instant start = clock.instant();
    Reading last = slowReadings.get(tier);
    if (last != null && start.isBefore(last.until())) {
      return last.space();
    }
    TierSpace space = engine.cleaning().figuresOf(tier);
    Duration took = Duration.between(start, clock.instant());
    if (took.compareTo(SLOW) >= 0) {
      slowReadings.put(
          tier, new Reading(space, start.plus(took.multipliedBy(REST_TIMES_THE_READING))));
    }
    return space;
  }

  /** Why the tier's figures could not be read last time, if they could not. */
  public @Nullable String failureOf(String tier) {
    return failures.get(tier);
  }

  void forget(String unit) {
    samples.remove(unit);
    slowReadings.remove(unit);
    failures.remove(unit);
  }

  private synchronized boolean takesSample(TierSpace space) {
    Sample now =
        new Sample(
            List.of(
                space.liveBytes(), space.deadBytes(), space.strandedBytes(), space.metadataBytes()),
            clock.instant());
    Sample last = samples.get(space.tier());
    boolean isDue =
        last == null
            || (!last.figures().equals(now.figures())
                && Duration.between(last.time(), now.time()).abs().compareTo(BETWEEN_SAMPLES) >= 0);
    if (isDue) {
      samples.put(space.tier(), now);
    }
    return isDue;
  }
}
