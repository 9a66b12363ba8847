package io.tiersift.engine.simulation;

import io.tiersift.io.task.IoRunnable;
import java.io.IOException;
import java.util.List;
import java.util.stream.LongStream;

/** Chooses the seeds of a simulation, and says how to replay one that fails. */
final class Seeds {
  private static final int TRACE_LINES_SHOWN = 60;

  private Seeds() {}

  /** The seeds that {@code -Dseed} and {@code -Dseeds} ask for. */
  static LongStream chosen(long usualCount) {
    long first = Long.getLong("seed", 0);
    return LongStream.range(
        first, first + Long.getLong("seeds", Long.getLong("seed") == null ? usualCount : 1));
  }

  static void run(long seed, Class<?> test, IoRunnable simulation, List<String> trace) {
    try {
      simulation.run();
    } catch (IOException | RuntimeException | Error e) {
      throw new AssertionError(
          "seed %d failed; replay it with bin/test -Dtest=%s -Dseed=%d. Its last steps:%n%s"
              .formatted(
                  seed,
                  test.getSimpleName(),
                  seed,
                  String.join(
                      "\n",
                      trace.subList(Math.max(0, trace.size() - TRACE_LINES_SHOWN), trace.size()))),
          e);
    }
  }
}
