package io.tiersift.bench;

import io.tiersift.engine.CleanOptions;
import io.tiersift.engine.ObjectInfo;
import io.tiersift.engine.ObjectWriter;
import io.tiersift.engine.Progress;
import io.tiersift.engine.Store;
import io.tiersift.engine.Stores;
import io.tiersift.engine.internal.env.DiskReserve;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;

/** Compares a store after {@code clean --all} with a fresh one that has the same objects. */
final class SpaceBenchmark {
  private SpaceBenchmark() {}

  static void run(List<String> args, WorkDirectory work) throws IOException {
    List<Path> generations = PeerBenchmark.generationsIn(args);
    Path aged = store(generations, work.fresh("aged"));
    Figures.heading(
        "Generations kept", "Cleaned, MiB", "Fresh, MiB", "Cleaned / fresh", "Clean, s");
    for (int kept : List.of(Math.ceilDiv(generations.size(), 2), 1)) {
      List<Path> newest = generations.subList(generations.size() - kept, generations.size());
      long start;
      try (Store store = Stores.open(aged, null)) {
        List<String> older =
            new ArrayList<>(
                store.list("", "", generations.size()).stream().map(ObjectInfo::name).toList());
        older.removeAll(newest.stream().map(SpaceBenchmark::nameOf).toList());
        store.remove(older);
        start = System.nanoTime();
        store.clean(CleanOptions.of(Store.ACTIVE_TIER).withAll(true), Progress.NONE);
      }
      double seconds = (System.nanoTime() - start) / 1e9;
      double cleaned = sizeMib(aged);
      double fresh = sizeMib(store(newest, work.fresh("fresh")));
      Figures.row(
          kept + " of " + generations.size(),
          Figures.decimal(cleaned, 1),
          Figures.decimal(fresh, 1),
          Figures.decimal(cleaned / fresh, 3),
          Figures.decimal(seconds, 1));
    }
  }

  static Path store(List<Path> generations, Path directory) throws IOException {
    try (Store store = Stores.openOrCreate(directory, null)) {
      for (Path generation : generations) {
        try (ObjectWriter writer = store.create(nameOf(generation))) {
          Files.copy(generation, writer);
          writer.commit();
        }
      }
    }
    return directory;
  }

  /**
   * Returns a store's size in MiB without its disk reserve, which is the same in both stores and
   * would flatter the ratio.
   */
  private static double sizeMib(Path store) throws IOException {
    return (double) (WorkDirectory.sizeBytes(store) - Files.size(store.resolve(DiskReserve.FILE)))
        / Figures.MIB;
  }

  private static String nameOf(Path generation) {
    return "bench/" + generation.getFileName();
  }
}
