package io.tiersift.bench;

import io.tiersift.engine.CheckOptions;
import io.tiersift.engine.CheckReport;
import io.tiersift.engine.Progress;
import io.tiersift.engine.Store;
import io.tiersift.engine.Stores;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;

/**
 * Times the command that opens a store of a million objects, after the loss of either copy of its
 * catalog.
 */
final class RebuildBenchmark {
  private static final int OBJECTS = 1_000_000;

  private RebuildBenchmark() {}

  static void run(WorkDirectory work) throws IOException, InterruptedException {
    Path home = work.fresh("rebuild");
    Path store = home.resolve("store");
    try (SmallChunkStore filling = new SmallChunkStore(store)) {
      filling.putSmall(OBJECTS, 8, RebuildBenchmark::nameOf);
    }
    Figures.heading("Lost", "Its size, MiB", "s", "Peak resident memory, MiB");
    open("Nothing", 0, home);
    for (String copy : List.of("catalog", "log")) {
      long bytes = WorkDirectory.sizeBytes(store.resolve(copy));
      Files.move(store.resolve(copy), home.resolve("lost-" + copy));
      open("`" + copy + "/`", bytes, home);
    }
    try (Store rebuilt = Stores.open(store, null)) {
      CheckReport report = rebuilt.check(CheckOptions.defaults(), Progress.NONE);
      if (!report.isIntact() || !report.repaired().isEmpty() || report.objects() != OBJECTS) {
        throw new IOException("the store was not rebuilt whole: " + report);
      }
    }
  }

  private static String nameOf(int number) {
    return "backups/cluster/namespace-%03d/volume/2026-01-01/%07d.tar"
        .formatted(number % 100, number);
  }

  private static void open(String lost, long lostBytes, Path home)
      throws IOException, InterruptedException {
    TimedProcess.Cost cost =
        new TimedProcess(
                List.of(Tool.TIERSIFT.program(), "ls", nameOf(0)),
                Map.of(
                    "TIERSIFT_STORE",
                    home.resolve("store").toString(),
                    "TIERSIFT_JAVA_OPTS",
                    "-Xmx256m"),
                home,
                ProcessBuilder.Redirect.PIPE,
                ProcessBuilder.Redirect.DISCARD)
            .finish();
    Figures.row(
        lost,
        Figures.decimal((double) lostBytes / Figures.MIB, 0),
        Figures.decimal(cost.seconds(), 1),
        Figures.decimal(cost.peakMib(), 0));
  }
}
