package io.tiersift.engine.simulation;

import static org.assertj.core.api.Assertions.assertThat;

import io.tiersift.engine.CleanReport;
import java.io.IOException;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentSkipListMap;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.LongAdder;
import java.util.stream.LongStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;

/** {@code -Dseeds=N} runs more seeds, and {@code -Dseed=N} replays one. */
class SimulationTest {
  private static final int TRACE_LINES_SHOWN = 60;

  private static Simulation run(long seed) {
    Simulation simulation = new Simulation(seed);
    try {
      simulation.run();
      return simulation;
    } catch (IOException | RuntimeException | Error e) {
      List<String> trace = simulation.trace();
      throw new AssertionError(
          "seed %d failed; replay it with bin/test -Dtest=SimulationTest -Dseed=%d. Its last steps:%n%s"
              .formatted(
                  seed,
                  seed,
                  String.join(
                      "\n",
                      trace.subList(Math.max(0, trace.size() - TRACE_LINES_SHOWN), trace.size()))),
          e);
    }
  }

  @Test
  @Timeout(value = 24, unit = TimeUnit.HOURS)
  void nothingAcknowledgedIsEverLost() {
    long first = Long.getLong("seed", 0);
    long seeds = Long.getLong("seeds", Long.getLong("seed") == null ? 300 : 1);
    Map<CleanReport.Way, Integer> runsByWay = new ConcurrentSkipListMap<>();
    LongAdder incrementalCleans = new LongAdder();
    LongAdder expiredOffers = new LongAdder();
    LongAdder silentFaults = new LongAdder();
    long crashes =
        LongStream.range(first, first + seeds)
            .parallel()
            .mapToObj(SimulationTest::run)
            .mapToLong(
                run -> {
                  run.ways().forEach(way -> runsByWay.merge(way, 1, Integer::sum));
                  incrementalCleans.add(run.incrementalCleans());
                  expiredOffers.add(run.expiredOffers());
                  silentFaults.add(run.silentFaults());
                  return run.crashes();
                })
            .sum();
    System.out.printf(
        "Simulated %d seeds with %d crashes, %s silent faults, %s incremental cleans and %s expired offers. Runs that took each way: %s%n",
        seeds, crashes, silentFaults, incrementalCleans, expiredOffers, runsByWay);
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
