package io.tiersift.bench;

import io.tiersift.engine.CleanReport;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;

/** Cleans a store and one ten times as large, in the small heap that {@code bench/run} gives it. */
final class ScaleBenchmark {
  private static final int OBJECTS = 10;
  private static final double BYTES_PER_CHUNK = 74;

  private ScaleBenchmark() {}

  static void run(WorkDirectory work) throws IOException {
    System.out.println(
        "Heap: " + Math.round((double) Runtime.getRuntime().maxMemory() / Figures.MIB) + " MiB");
    Figures.heading("Chunks", "Analyze, s", "Mark, s", "Plan, s", "Whole clean of a tenth, s");
    for (long chunks : List.of(2_000_000L, 20_000_000L)) {
      try (SmallChunkStore store = new SmallChunkStore(work.fresh("store"))) {
        for (int i = 0; i < OBJECTS; i++) {
          store.putNoise("large/" + i, i, (long) ((double) chunks * BYTES_PER_CHUNK / OBJECTS));
        }
        store.api().remove(List.of("large/0"));
        long stored = store.chunks();
        List<CleanReport> dryRuns = new ArrayList<>();
        for (int i = 0; i < (chunks < 10_000_000 ? 9 : 3); i++) {
          dryRuns.add(store.clean(store.physical(), true));
        }
        CleanReport real = store.clean(store.physical(), false);
        if (Math.abs(10 * (stored - store.chunks()) - stored) > stored / 100) {
          throw new IllegalStateException("the clean did not free a tenth of the chunks");
        }
        Figures.row(
            Long.toString(stored),
            median(dryRuns, "analyze"),
            median(dryRuns, "mark"),
            median(dryRuns, "plan"),
            Figures.decimal(
                SmallChunkStore.seconds(real, real.phases().keySet().toArray(String[]::new)), 2));
      }
    }
  }

  private static String median(List<CleanReport> runs, String phase) {
    return Figures.decimal(
        Figures.median(runs, report -> SmallChunkStore.seconds(report, phase)), 2);
  }
}
