package io.tiersift.bench;

import io.tiersift.engine.CleanOptions;
import io.tiersift.engine.Progress;
import io.tiersift.engine.Store;
import io.tiersift.engine.Stores;
import io.tiersift.engine.TierSpace;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;

/** Measures how many bytes a store of real backups takes for each chunk. */
final class SizingBenchmark {
  private SizingBenchmark() {}

  static void run(List<String> args, WorkDirectory work) throws IOException {
    Path directory = SpaceBenchmark.store(PeerBenchmark.generationsIn(args), work.fresh("store"));
    double chunks;
    TierSpace space;
    try (Store store = Stores.open(directory, null)) {
      // It builds the counts, and compacts the index.
      store.clean(
          CleanOptions.of(Store.ACTIVE_TIER).withIncremental(true).withAll(true), Progress.NONE);
      chunks = (double) store.estimate(List.of("bench/"), null, Progress.NONE).freedChunks();
      space = store.space(Progress.NONE).getFirst();
    }
    Figures.heading("Of " + Figures.decimal(chunks, 0) + " chunks", "Bytes for each");
    Figures.row("Before compression", Figures.decimal((double) space.uniqueBytes() / chunks, 0));
    for (String part : List.of("data", "tree", "meta", "index", "counts")) {
      Figures.row(
          part,
          Figures.decimal(
              (double) WorkDirectory.sizeBytes(directory.resolve("active/" + part)) / chunks, 1));
    }
  }
}
