package io.tiersift.bench;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.tiersift.bench.TimedProcess.Cost;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.lang.ProcessBuilder.Redirect;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.EnumMap;
import java.util.List;
import java.util.Map;
import java.util.function.ToDoubleFunction;
import java.util.stream.Stream;
import java.util.zip.CRC32C;
import java.util.zip.CheckedInputStream;

/** Stores a folder of generations with Tiersift, restic and Borg, and restores the newest. */
final class PeerBenchmark {
  private static final int LONG_STREAM_FACTOR = 10;

  private record Run(List<Cost> puts, Cost get, Cost list, double sizeMib) {
    double laterSeconds() {
      return puts.stream().skip(1).mapToDouble(Cost::seconds).average().orElseThrow();
    }

    double peakMib() {
      return Math.max(get.peakMib(), puts.stream().mapToDouble(Cost::peakMib).max().orElseThrow());
    }
  }

  private final Tool tool;
  private final Path home;

  private PeerBenchmark(Tool tool, WorkDirectory work) throws IOException {
    this.tool = tool;
    home = work.fresh("tool");
  }

  static void run(List<String> args, WorkDirectory work) throws IOException, InterruptedException {
    List<Path> generations = generationsIn(args);
    Map<Tool, List<Run>> runs = new EnumMap<>(Tool.class);
    for (Tool tool : Tool.values()) {
      System.out.println(new PeerBenchmark(tool, work).version());
    }
    for (int i = args.size() > 1 ? Integer.parseInt(args.get(1)) : 3; i > 0; i--) {
      for (Tool tool : Tool.values()) {
        runs.computeIfAbsent(tool, _ -> new ArrayList<>())
            .add(new PeerBenchmark(tool, work).measure(generations));
      }
    }
    Figures.heading("", "Tiersift", "restic", "Borg", "Better peer / Tiersift");
    row("Size after all generations, MiB", runs, Run::sizeMib, 1);
    row("First generation, s", runs, run -> run.puts().getFirst().seconds(), 2);
    row("A later generation (mean), s", runs, Run::laterSeconds, 2);
    row("Restore of the newest, s", runs, run -> run.get().seconds(), 2);
    row("Listing, s", runs, run -> run.list().seconds(), 2);
    row("Peak resident memory, MiB", runs, Run::peakMib, 0);

    Figures.heading("Tiersift's peak resident memory, MiB", "put", "get");
    for (int factor : List.of(1, LONG_STREAM_FACTOR)) {
      new PeerBenchmark(Tool.TIERSIFT, work).measureMemory(generations.getFirst(), factor);
    }
  }

  /** The files of the folder that is the first argument, oldest first. */
  static List<Path> generationsIn(List<String> args) throws IOException {
    if (!args.isEmpty() && Files.isDirectory(Path.of(args.getFirst()))) {
      try (Stream<Path> files = Files.list(Path.of(args.getFirst()))) {
        List<Path> found =
            files
                .filter(file -> Files.isRegularFile(file) && !file.toFile().isHidden())
                .sorted()
                .toList();
        if (found.size() >= 2) {
          return found;
        }
      }
    }
    throw new IllegalArgumentException(
        "name a folder of two or more generations; bench/corpus makes one");
  }

  private static void row(
      String what, Map<Tool, List<Run>> runs, ToDoubleFunction<Run> figure, int places) {
    double[] medians =
        runs.values().stream().mapToDouble(ofTool -> Figures.median(ofTool, figure)).toArray();
    Figures.row(
        what,
        Figures.decimal(medians[0], places),
        Figures.decimal(medians[1], places),
        Figures.decimal(medians[2], places),
        Figures.decimal(Math.min(medians[1], medians[2]) / medians[0], 2));
  }

  private String version() throws IOException, InterruptedException {
    TimedProcess process = start(tool.version(), Redirect.PIPE, Redirect.PIPE);
    String version = new String(process.process().getInputStream().readAllBytes(), UTF_8).strip();
    var _ = process.finish();
    return version;
  }

  private Run measure(List<Path> generations) throws IOException, InterruptedException {
    var _ = start(tool.init(), Redirect.PIPE, Redirect.DISCARD).finish();
    List<Cost> puts = new ArrayList<>();
    for (Path generation : generations) {
      // Puts the input into the page cache, for every tool alike.
      var _ = checksum(Files.newInputStream(generation));
      puts.add(
          start(tool.put("g" + puts.size()), Redirect.from(generation.toFile()), Redirect.DISCARD)
              .finish());
    }
    List<String> getNewest = tool.get("g" + (generations.size() - 1));
    TimedProcess verified = start(getNewest, Redirect.PIPE, Redirect.PIPE);
    if (checksum(verified.process().getInputStream())
        != checksum(Files.newInputStream(generations.getLast()))) {
      throw new IOException(tool + " restored other bytes than it was given");
    }
    var _ = verified.finish();
    return new Run(
        puts,
        start(getNewest, Redirect.PIPE, Redirect.DISCARD).finish(),
        start(tool.list(), Redirect.PIPE, Redirect.DISCARD).finish(),
        Tool.storedMib(home));
  }

  /**
   * Measures the peak memory of a put and a get of one long stream. The stream repeats a generation
   * with its bytes shifted each time, so that none of it deduplicates.
   */
  private void measureMemory(Path generation, int factor) throws IOException, InterruptedException {
    TimedProcess put = start(tool.put("long"), Redirect.PIPE, Redirect.DISCARD);
    try (OutputStream out = put.process().getOutputStream()) {
      byte[] buffer = new byte[1 << 16];
      for (int shift = 0; shift < factor; shift++) {
        try (InputStream in = Files.newInputStream(generation)) {
          for (int count = in.read(buffer); count >= 0; count = in.read(buffer)) {
            for (int i = 0; i < count; i++) {
              buffer[i] = (byte) (buffer[i] + shift);
            }
            out.write(buffer, 0, count);
          }
        }
      }
    }
    Figures.row(
        "A stream of " + Figures.decimal(factor * Files.size(generation) / 1e9, 1) + " GB, all new",
        Figures.decimal(put.finish().peakMib(), 0),
        Figures.decimal(
            start(tool.get("long"), Redirect.PIPE, Redirect.DISCARD).finish().peakMib(), 0));
  }

  private TimedProcess start(List<String> command, Redirect in, Redirect out)
      throws IOException, InterruptedException {
    return new TimedProcess(command, tool.environment(home), home, in, out);
  }

  static long checksum(InputStream stream) throws IOException {
    try (CheckedInputStream in = new CheckedInputStream(stream, new CRC32C())) {
      in.transferTo(OutputStream.nullOutputStream());
      return in.getChecksum().getValue();
    }
  }
}
