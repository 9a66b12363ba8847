package io.tiersift.bench;

import static java.util.Objects.requireNonNull;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.function.ToDoubleFunction;
import software.amazon.awssdk.services.s3.S3Client;

/**
 * Measures what deltas and the second copies of metadata cost, against the release of format
 * version 1, which has neither.
 */
final class ProtectionBenchmark {
  private static final int RUNS = 5;
  private static final int WARM_UP_ROUNDS = 3;

  private record Run(double sizeMib, double firstMbPerSecond, double laterMbPerSecond) {}

  private ProtectionBenchmark() {}

  static void run(List<String> args, WorkDirectory work) throws Exception {
    List<Path> generations = PeerBenchmark.generationsIn(args);
    String released = requireNonNull(System.getProperty("tiersift.released.launcher"));
    List<Run> before = new ArrayList<>();
    List<Run> now = new ArrayList<>();
    // The two alternate, so that changes in the machine's load affect both alike.
    for (int i = 0; i < RUNS; i++) {
      before.add(store(released, generations, work.fresh("series")));
      now.add(store(Tool.TIERSIFT.program(), generations, work.fresh("series")));
    }
    Figures.heading("", "Version 1", "Now", "Now / version 1");
    row("Size of the series, without the reserve, MiB", before, now, Run::sizeMib);
    row("First generation, MB/s", before, now, Run::firstMbPerSecond);
    row("Later generations, MB/s", before, now, Run::laterMbPerSecond);
    compareSmallPuts(released, work);
  }

  private static Run store(String launcher, List<Path> generations, Path home)
      throws IOException, InterruptedException {
    Path store = home.resolve("store");
    List<Double> rates = new ArrayList<>();
    for (Path generation : generations) {
      // Puts the input into the page cache.
      var _ = PeerBenchmark.checksum(Files.newInputStream(generation));
      TimedProcess put =
          new TimedProcess(
              List.of(launcher, "put", "-", "bench/" + rates.size()),
              Map.of("TIERSIFT_STORE", store.toString()),
              home,
              ProcessBuilder.Redirect.from(generation.toFile()),
              ProcessBuilder.Redirect.DISCARD);
      rates.add((double) Files.size(generation) / 1e6 / put.finish().seconds());
    }
    return new Run(
        (double) (WorkDirectory.sizeBytes(store) - Files.size(store.resolve("reserve")))
            / Figures.MIB,
        rates.getFirst(),
        rates.stream().skip(1).mapToDouble(rate -> rate).average().orElseThrow());
  }

  private static void compareSmallPuts(String released, WorkDirectory work) throws Exception {
    List<Double> before = new ArrayList<>();
    List<Double> now = new ArrayList<>();
    try (RunningAppliance old = RunningAppliance.start(released, work.fresh("old"));
        RunningAppliance current = RunningAppliance.start(work.fresh("current"));
        S3Client toOld = RunningAppliance.client(old.url());
        S3Client toCurrent = RunningAppliance.client(current.url())) {
      for (int round = 0; round < WARM_UP_ROUNDS + RUNS; round++) {
        before.add(S3LoadBenchmark.smallPutsPerSecond(toOld));
        now.add(S3LoadBenchmark.smallPutsPerSecond(toCurrent));
      }
    }
    row(
        "PUTs of 4 KiB from 32 clients, a second",
        before.subList(WARM_UP_ROUNDS, before.size()),
        now.subList(WARM_UP_ROUNDS, now.size()),
        rate -> rate);
  }

  private static <T> void row(
      String what, List<T> before, List<T> now, ToDoubleFunction<T> figure) {
    double old = Figures.median(before, figure);
    double current = Figures.median(now, figure);
    Figures.row(
        what,
        Figures.decimal(old, 0),
        Figures.decimal(current, 0),
        Figures.decimal(current / old, 3));
  }
}
