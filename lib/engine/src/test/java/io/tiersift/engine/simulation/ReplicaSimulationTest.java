package io.tiersift.engine.simulation;

import static org.assertj.core.api.Assertions.assertThat;

import io.tiersift.api.engine.ReplicaSettings;
import java.util.Arrays;
import java.util.Map;
import java.util.TreeMap;
import java.util.concurrent.TimeUnit;
import java.util.stream.Collectors;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;

/** {@code -Dseeds=N} runs more seeds in each mode, and {@code -Dseed=N} replays one. */
class ReplicaSimulationTest {
  private static ReplicaSimulation run(long seed, ReplicaSettings.Mode mode) {
    ReplicaSimulation simulation = new ReplicaSimulation(seed, mode);
    Seeds.run(seed, ReplicaSimulationTest.class, simulation::run, simulation.trace());
    return simulation;
  }

  private static void simulate(ReplicaSettings.Mode mode) {
    long[] seeds = Seeds.chosen(150).toArray();
    Map<ReplicaSimulation.Event, Long> events =
        Arrays.stream(seeds)
            .parallel()
            .mapToObj(seed -> run(seed, mode))
            .flatMap(run -> run.events().stream())
            .collect(Collectors.groupingBy(event -> event, TreeMap::new, Collectors.counting()));
    System.out.printf("Simulated %d seeds in %s mode: %s%n", seeds.length, mode, events);
    assertThat(seeds.length < 100 || events.size() == ReplicaSimulation.Event.values().length)
        .isTrue();
  }

  @Test
  @Timeout(value = 24, unit = TimeUnit.HOURS)
  void inSyncModeNothingAcknowledgedIsLostWithTheDisk() {
    simulate(ReplicaSettings.Mode.SYNC);
  }

  @Test
  @Timeout(value = 24, unit = TimeUnit.HOURS)
  void inAsyncModeEachRecoveredStateIsOneThatTheStoreHad() {
    simulate(ReplicaSettings.Mode.ASYNC);
  }

  @Test
  void aSeedReplaysExactly() {
    assertThat(run(3, ReplicaSettings.Mode.ASYNC).trace())
        .hasSizeGreaterThan(24)
        .isEqualTo(run(3, ReplicaSettings.Mode.ASYNC).trace());
  }
}
