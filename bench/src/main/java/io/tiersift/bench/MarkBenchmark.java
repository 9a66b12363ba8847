package io.tiersift.bench;

import io.tiersift.engine.CleanReport;
import io.tiersift.engine.internal.gc.mark.LogicalCollector;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.function.ToDoubleFunction;

/**
 * Times the physical and the logical mark on the same stores. Building the vectors counts as
 * marking.
 */
final class MarkBenchmark {
  private static final int OBJECTS = 2;
  private static final long OBJECT_BYTES = 7_000_000;
  private static final int COPIES = 1000;
  private static final int SMALL_OBJECTS = 1_000_000;

  private MarkBenchmark() {}

  static void run(WorkDirectory work) throws IOException {
    Figures.heading("Store", "Chunks", "Physical, s", "Logical, s", "Logical / physical");
    try (SmallChunkStore store = new SmallChunkStore(work.fresh("store"))) {
      for (int i = 0; i <= OBJECTS; i++) {
        store.putNoise("large/" + i, i, OBJECT_BYTES);
      }
      // Gives the two collectors some garbage to agree on.
      store.api().remove(List.of("large/" + OBJECTS));
      compare(OBJECTS + " objects", store, 21, 5);
      for (int i = 0; i < OBJECTS * COPIES; i++) {
        store.api().copy("large/" + i % OBJECTS, "copies/" + i);
      }
      compare("and " + COPIES + " copies of each", store, 21, 1);
    }
    // One chunk and no tree node; then three or four chunks under a node.
    for (int bytes : List.of(32, 250)) {
      try (SmallChunkStore store = new SmallChunkStore(work.fresh("store"))) {
        store.putSmall(
            SMALL_OBJECTS,
            bytes,
            number -> "small/" + Integer.toHexString(Integer.reverse(number)));
        compare(SMALL_OBJECTS + " objects of " + bytes + " bytes", store, 3, bytes == 32 ? 3 : 1);
      }
    }
  }

  private static void compare(String what, SmallChunkStore store, int physicalRuns, int logicalRuns)
      throws IOException {
    List<CleanReport> physical = new ArrayList<>();
    List<CleanReport> logical = new ArrayList<>();
    // The first runs only warm the JVM up.
    for (int i = 0; i < physicalRuns; i++) {
      var _ = store.clean(store.physical(), true);
    }
    for (int i = 0; i < physicalRuns; i++) {
      physical.add(store.clean(store.physical(), true));
    }
    for (int i = 0; i < logicalRuns; i++) {
      logical.add(store.clean(new LogicalCollector(), true));
    }
    if (!physical.getLast().plan().equals(logical.getLast().plan())) {
      throw new IllegalStateException("the collectors disagree");
    }
    ToDoubleFunction<CleanReport> marking =
        report -> SmallChunkStore.seconds(report, "analyze", "mark");
    double physicalSeconds = Figures.median(physical, marking);
    double logicalSeconds = Figures.median(logical, marking);
    Figures.row(
        what,
        Long.toString(store.chunks()),
        Figures.decimal(physicalSeconds, 3),
        Figures.decimal(logicalSeconds, 2),
        Figures.decimal(logicalSeconds / physicalSeconds, 1));
  }
}
