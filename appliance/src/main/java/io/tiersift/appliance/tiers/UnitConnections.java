package io.tiersift.appliance.tiers;

import io.tiersift.api.engine.Engine;
import io.tiersift.engine.StoreException;
import io.tiersift.engine.UnitInfo;
import java.time.Duration;
import java.time.Instant;
import java.time.InstantSource;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.TimeUnit;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Tracks whether each unit's bucket answers. Requests cost money, so a bucket is probed only while
 * somebody wants to know.
 */
public final class UnitConnections {
  private static final Duration GOOD_FOR = Duration.ofMinutes(1);

  private static final Duration PATIENCE = Duration.ofMinutes(5);
  private static final Duration USUAL_ANSWER = Duration.ofSeconds(3);

  /** The time of the latest probe, and its failure if it failed. */
  public record State(Instant tried, @Nullable String failure) {}

  private record Probe(Instant since, CountDownLatch ended) {}

  private final Engine engine;
  private final InstantSource clock;
  private final Map<String, State> states = new ConcurrentHashMap<>();
  private final Map<String, Probe> probes = new ConcurrentHashMap<>();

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
    Probe started = new Probe(clock.instant(), new CountDownLatch(1));
    Probe running = probes.putIfAbsent(unit, started);
    if (running == null) {
      Thread.startVirtualThread(
          () -> {
            try {
              require(unit);
            } catch (StoreException e) {
              // The failure is recorded in the unit's state.
            } finally {
              probes.remove(unit);
              started.ended().countDown();
            }
          });
    } else if (isOlder(running.since(), PATIENCE)) {
      return new State(running.since(), "its bucket does not answer");
    }
    return state != null && state.failure() == null && isOlder(state.tried(), PATIENCE)
        ? null
        : state;
  }

  /**
   * Probes the units that have no recent answer, and gives them a moment to answer. Otherwise
   * somebody who asks rarely would only ever hear that they have not answered yet.
   */
  public void awaitAnswers(List<UnitInfo> units) {
    List<Probe> awaited =
        units.stream()
            .map(UnitInfo::name)
            .filter(unit -> latest(unit) == null)
            .flatMap(unit -> Stream.ofNullable(probes.get(unit)))
            .filter(probe -> !isOlder(probe.since(), USUAL_ANSWER))
            .toList();
    long deadline = System.nanoTime() + USUAL_ANSWER.toNanos();
    try {
      for (Probe probe : awaited) {
        var _ = probe.ended().await(deadline - System.nanoTime(), TimeUnit.NANOSECONDS);
      }
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
    }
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
