package io.tiersift.engine.simulation;

import static org.assertj.core.api.Assertions.assertThat;

import io.tiersift.engine.CleanReport;
import java.util.Map;
import java.util.concurrent.ConcurrentSkipListMap;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.LongAdder;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;

/** {@code -Dseeds=N} runs more seeds, and {@code -Dseed=N} replays one. */
class SimulationTest {
  private static Simulation run(long seed) {
    Simulation simulation = new Simulation(seed);
    Seeds.run(seed, SimulationTest.class, simulation::run, simulation.trace());
    return simulation;
  }

  @Test
  @Timeout(value = 24, unit = TimeUnit.HOURS)
  void nothingAcknowledgedIsEverLost() {
    long seeds = Seeds.chosen(300).count();
    Map<CleanReport.Way, Integer> runsByWay = new ConcurrentSkipListMap<>();
    Map<String, Integer> runsWithDeltas = new ConcurrentSkipListMap<>();
    LongAdder incrementalCleans = new LongAdder();
    LongAdder expiredOffers = new LongAdder();
    LongAdder silentFaults = new LongAdder();
    long crashes =
        Seeds.chosen(300)
            .parallel()
            .mapToObj(SimulationTest::run)
            .mapToLong(
                run -> {
                  run.ways().forEach(way -> runsByWay.merge(way, 1, Integer::sum));
                  run.tiersWithDeltas()
                      .forEach(tier -> runsWithDeltas.merge(tier, 1, Integer::sum));
                  incrementalCleans.add(run.incrementalCleans());
                  expiredOffers.add(run.expiredOffers());
                  silentFaults.add(run.silentFaults());
                  return run.crashes();
                })
            .sum();
    System.out.printf(
        "Simulated %d seeds with %d crashes, %s silent faults, %s incremental cleans and %s expired offers. Runs that took each way: %s. Runs with deltas in each tier: %s%n",
        seeds, crashes, silentFaults, incrementalCleans, expiredOffers, runsByWay, runsWithDeltas);
    if (seeds >= 100) {
      assertThat(runsWithDeltas.values()).hasSize(2).allMatch(runs -> runs > seeds / 3);
    }
    assertThat(seeds < 100 || silentFaults.sum() > 3 * seeds).isTrue();
    assertThat(seeds < 100 || (incrementalCleans.sum() > seeds && expiredOffers.sum() > seeds / 20))
        .isTrue();
    assertThat(seeds < 100 || runsByWay.size() == CleanReport.Way.values().length).isTrue();
    assertThat(crashes).isGreaterThanOrEqualTo(seeds / 10 * 50);
  }

  @Test
  void aSeedReplaysExactly() {
    assertThat(run(3).trace()).hasSizeGreaterThan(50).isEqualTo(run(3).trace());
  }
}
