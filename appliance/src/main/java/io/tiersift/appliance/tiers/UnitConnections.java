package io.tiersift.appliance.tiers;

import io.tiersift.api.engine.Engine;
import io.tiersift.engine.StoreException;
import java.time.Duration;
import java.time.Instant;
import java.time.InstantSource;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import org.jspecify.annotations.Nullable;

/**
 * Tracks whether each unit's bucket answers. Requests cost money, so a bucket is probed only while
 * somebody wants to know.
 */
public final class UnitConnections {
  private static final Duration GOOD_FOR = Duration.ofMinutes(1);

  private static final Duration PATIENCE = Duration.ofMinutes(5);

  /** The time of the latest probe, and its failure if it failed. */
  public record State(Instant tried, @Nullable String failure) {}

  private final Engine engine;
  private final InstantSource clock;
  private final Map<String, State> states = new ConcurrentHashMap<>();
  private final Map<String, Instant> tryingSince = new ConcurrentHashMap<>();

  UnitConnections(Engine engine, InstantSource clock) {
    this.engine = engine;
    this.clock = clock;
  }

  /**
   * Returns a unit's latest state at once, and probes it again in the background if that is due.
   * Returns null while there is no recent answer.
   */
  public @Nullable State latest(String unit) {
    State state = states.get(unit);
    if (state != null && !isOlder(state.tried(), GOOD_FOR)) {
      return state;
    }
    Instant since = tryingSince.putIfAbsent(unit, clock.instant());
    if (since == null) {
      Thread.startVirtualThread(
          () -> {
            try {
              require(unit);
            } catch (StoreException e) {
              // The failure is recorded in the unit's state.
            } finally {
              tryingSince.remove(unit);
            }
          });
    } else if (isOlder(since, PATIENCE)) {
      return new State(since, "its bucket does not answer");
    }
    return state != null && state.failure() == null && isOlder(state.tried(), PATIENCE)
        ? null
        : state;
  }

  private boolean isOlder(Instant time, Duration age) {
    return Duration.between(time, clock.instant()).abs().compareTo(age) >= 0;
  }

  /** Probes a unit's bucket now, records the result, and throws if the probe fails. */
  public void require(String unit) throws StoreException {
    try {
      engine.tiering().requireConnection(unit);
      states.put(unit, new State(clock.instant(), null));
    } catch (StoreException e) {
      if (engine.tiering().units().stream().anyMatch(known -> known.name().equals(unit))) {
        states.put(unit, new State(clock.instant(), String.valueOf(e.getMessage())));
      }
      throw e;
    }
  }

  void forget(String unit) {
    states.remove(unit);
  }
}
