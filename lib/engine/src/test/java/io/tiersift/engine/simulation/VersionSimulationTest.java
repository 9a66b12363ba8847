package io.tiersift.engine.simulation;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.Arrays;
import java.util.Map;
import java.util.TreeMap;
import java.util.concurrent.TimeUnit;
import java.util.stream.Collectors;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;

/** {@code -Dseeds=N} runs more seeds, and {@code -Dseed=N} replays one. */
class VersionSimulationTest {
  private static VersionSimulation run(long seed) {
    VersionSimulation simulation = new VersionSimulation(seed);
    Seeds.run(seed, VersionSimulationTest.class, simulation::run, simulation.trace());
    return simulation;
  }

  @Test
  @Timeout(value = 24, unit = TimeUnit.HOURS)
  void versionsAndLocksFollowTheModel() {
    long[] seeds = Seeds.chosen(60).toArray();
    Map<VersionSimulation.Event, Long> runs =
        Arrays.stream(seeds)
            .parallel()
            .mapToObj(VersionSimulationTest::run)
            .flatMap(run -> run.events().stream())
            .collect(Collectors.groupingBy(event -> event, TreeMap::new, Collectors.counting()));
    System.out.printf(
        "Simulated %d seeds with versions. Runs that met each event: %s%n", seeds.length, runs);
    assertThat(seeds.length < 60 || runs.size() == VersionSimulation.Event.values().length)
        .isTrue();
  }

  @Test
  void aSeedReplaysExactly() {
    assertThat(run(3).trace()).hasSizeGreaterThan(50).isEqualTo(run(3).trace());
  }
}
