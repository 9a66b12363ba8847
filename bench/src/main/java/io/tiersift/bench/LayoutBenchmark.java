package io.tiersift.bench;

import io.tiersift.api.engine.StoreFacade;
import io.tiersift.engine.CleanOptions;
import io.tiersift.engine.CleanOptions.Layout;
import io.tiersift.engine.CleanReport;
import io.tiersift.engine.ObjectReader;
import io.tiersift.engine.ObjectWriter;
import io.tiersift.engine.Progress;
import io.tiersift.engine.ReadReport;
import io.tiersift.engine.Store;
import io.tiersift.engine.internal.env.Environment;
import io.tiersift.engine.internal.env.Settings;
import io.tiersift.engine.internal.store.EmbeddedEngine;
import io.tiersift.format.journal.ContainerRecord;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.EnumMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.function.ToDoubleFunction;
import java.util.stream.IntStream;

/**
 * Compares the owner and arrival layouts by the paper's protocol: keep some backups, remove the
 * oldest, clean, and restore what is left.
 */
final class LayoutBenchmark {
  private static final int SOURCES = 5;
  private static final int RESTORES = 6;

  /** Writes the backup that has a given number. */
  private interface Workload {
    void write(int backup, OutputStream out) throws IOException;
  }

  /** The parameters of a run. {@code steady} is how many of the last rounds are averaged. */
  private record Protocol(int kept, int removed, int rounds, int steady, boolean all) {}

  private record Round(
      double amplification,
      double restoreMbps,
      double storedMb,
      double copiedMb,
      double cleanSeconds,
      double requests,
      long chunks) {}

  private record Figure(String name, ToDoubleFunction<Round> of) {}

  private static final List<Figure> FIGURES =
      List.of(
          new Figure("Read amplification, in containers", Round::amplification),
          new Figure("Restore, MB/s", Round::restoreMbps),
          new Figure("Stored, MB", Round::storedMb),
          new Figure("Copied by a clean, MB", Round::copiedMb),
          new Figure("A clean, s", Round::cleanSeconds),
          new Figure("Requests of a restore", Round::requests),
          new Figure("Stored chunks", round -> (double) round.chunks()));

  private LayoutBenchmark() {}

  static void run(List<String> args, WorkDirectory work) throws IOException {
    if (args.isEmpty()) {
      throw new IllegalArgumentException("usage: bench/run layout PLOT.svg [FOLDER]");
    }
    List<Path> series =
        args.size() > 1 ? PeerBenchmark.generationsIn(args.subList(1, 2)) : List.of();
    // A short series has too little garbage for a clean to choose any, so that one cleans all.
    int kept = (series.size() + 1) / 2;
    Protocol protocol =
        series.isEmpty()
            ? new Protocol(100, 20, 14, 10, false)
            : new Protocol(kept, 1, series.size() - kept + 1, series.size() - kept, true);
    Map<Layout, List<Round>> rounds = new EnumMap<>(Layout.class);
    for (Layout layout : Layout.values()) {
      Workload workload =
          series.isEmpty() ? machines() : (backup, out) -> Files.copy(series.get(backup), out);
      rounds.put(layout, age(work.fresh("store"), layout, workload, protocol));
    }
    Figures.heading(
        "Mean of the last " + protocol.steady() + " rounds", "Owner", "Arrival", "Owner / arrival");
    Plot plot = new Plot("Round");
    for (Figure figure : FIGURES) {
      Map<String, double[]> lines = new LinkedHashMap<>();
      rounds.forEach(
          (layout, all) ->
              lines.put(
                  layout.name().toLowerCase(Locale.ROOT),
                  all.stream().mapToDouble(figure.of()).toArray()));
      double[] means =
          lines.values().stream()
              .mapToDouble(
                  line ->
                      Arrays.stream(line)
                          .skip(line.length - protocol.steady())
                          .average()
                          .orElseThrow())
              .toArray();
      Figures.row(
          figure.name(),
          Figures.decimal(means[0], 2),
          Figures.decimal(means[1], 2),
          Figures.decimal(means[0] / means[1], 3));
      if (FIGURES.indexOf(figure) < 4) {
        plot.add(figure.name(), lines);
      }
    }
    Files.writeString(Path.of(args.getFirst()), plot.toSvg());
  }

  private static Workload machines() {
    List<Machine> machines = IntStream.range(0, SOURCES).mapToObj(Machine::new).toList();
    return (backup, out) -> machines.get(backup % SOURCES).backUp(out);
  }

  private static List<Round> age(
      Path directory, Layout layout, Workload workload, Protocol protocol) throws IOException {
    SlowDisk disk = new SlowDisk();
    Environment real = Environment.real(Settings.defaults());
    Environment env = real.with(disk.around(real.disk()));
    List<Round> rounds = new ArrayList<>();
    List<String> names = new ArrayList<>();
    try (EmbeddedEngine engine = EmbeddedEngine.open(directory, null, true, env)) {
      Store store = new StoreFacade(engine);
      for (int backup = 0; rounds.size() < protocol.rounds(); backup++) {
        names.add("b/" + backup);
        try (ObjectWriter writer = store.create(names.getLast())) {
          workload.write(backup, writer);
          writer.commit();
        }
        if (names.size() == protocol.kept()) {
          List<String> oldest = names.subList(0, protocol.removed());
          store.remove(oldest);
          oldest.clear();
          rounds.add(
              cleanAndRestore(
                  engine,
                  CleanOptions.of(Store.ACTIVE_TIER).withLayout(layout).withAll(protocol.all()),
                  names,
                  disk));
        }
      }
    }
    return rounds;
  }

  /**
   * Runs one round: it cleans, and then restores a sample of backups of all ages, from the oldest
   * to the newest.
   */
  private static Round cleanAndRestore(
      EmbeddedEngine engine, CleanOptions options, List<String> names, SlowDisk disk)
      throws IOException {
    long start = System.nanoTime();
    Store store = new StoreFacade(engine);
    CleanReport clean = store.clean(options, Progress.NONE);
    long cleaned = System.nanoTime();
    List<String> sample =
        IntStream.range(0, RESTORES)
            .mapToObj(i -> names.get(i * (names.size() - 1) / (RESTORES - 1)))
            .distinct()
            .toList();
    ReadReport cost = ReadReport.NONE;
    long restored = 0;
    disk.set(true);
    for (String name : sample) {
      try (ObjectReader reader = store.read(name)) {
        restored += reader.transferTo(OutputStream.nullOutputStream());
        cost = cost.plus(reader.report());
      }
    }
    disk.set(false);
    double restoreMbps = (double) restored * 1e3 / (double) (System.nanoTime() - cleaned);
    List<ContainerRecord> containers =
        engine.tiers().domain(Store.ACTIVE_TIER).containers().all().toList();
    return new Round(
        cost.containerAmplification(),
        restoreMbps,
        (double) containers.stream().mapToLong(ContainerRecord::sizeBytes).sum() / 1e6,
        (double) clean.copiedBytes() / 1e6,
        (double) (cleaned - start) / 1e9,
        (double) cost.requests() / sample.size(),
        ContainerRecord.chunksIn(containers));
  }
}
