package io.tiersift.bench;

import static io.tiersift.bench.RunningAppliance.BUCKET;

import io.tiersift.api.admin.Api;
import io.tiersift.api.engine.ReplicaSettings;
import io.tiersift.client.AdminClient;
import java.io.IOException;
import java.lang.ProcessBuilder.Redirect;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.EnumMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.UUID;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import software.amazon.awssdk.services.s3.S3Client;

/**
 * Measures what a replica costs a backup, how far it lags, and how soon a store that has lost its
 * disk restores again. The peer is restic, writing straight to the same S3 server.
 */
final class ReplicationBenchmark {
  private static final double LINK_BYTES_PER_SECOND = 200e6 / Byte.SIZE;
  private static final Duration ROUND_TRIP = Duration.ofMillis(50);
  private static final int RUNS = 3;
  private static final int WARM_UP_ROUNDS = 3;

  /** A way to run the appliance. */
  private enum Setup {
    NONE(null),
    ASYNC(ReplicaSettings.Mode.ASYNC),
    SYNC(ReplicaSettings.Mode.SYNC);

    private final ReplicaSettings.@Nullable Mode mode;

    Setup(ReplicaSettings.@Nullable Mode mode) {
      this.mode = mode;
    }
  }

  /**
   * One run over the series.
   *
   * @param lagSeconds the longest time from the end of a backup until the replica had all of it
   */
  private record Run(double firstSeconds, double allSeconds, double lagSeconds, long storedBytes) {}

  private final List<Path> generations;
  private final WorkDirectory work;

  private ReplicationBenchmark(List<Path> generations, WorkDirectory work) {
    this.generations = generations;
    this.work = work;
  }

  static void run(List<String> args, WorkDirectory work) throws Exception {
    ReplicationBenchmark benchmark =
        new ReplicationBenchmark(PeerBenchmark.generationsIn(args), work);
    benchmark.nearby();
    benchmark.smallObjects();
    benchmark.overALink();
  }

  private static String newUrl(String endpoint) {
    return "s3://tests/" + UUID.randomUUID() + "?endpoint=" + endpoint;
  }

  private RunningAppliance start(Setup setup, String url) throws IOException {
    RunningAppliance appliance = RunningAppliance.start(work.fresh("appliance"));
    if (setup.mode != null) {
      var _ = appliance.admin().putReplication(new Api.ReplicaSpec(url, setup.mode, 0, null));
    }
    return appliance;
  }

  private void nearby() throws IOException, InterruptedException {
    Map<Setup, List<Run>> runs = new EnumMap<>(Setup.class);
    for (int i = 0; i < RUNS; i++) {
      for (Setup setup : Setup.values()) {
        try (RunningAppliance appliance = start(setup, newUrl(Site.s3().toString()))) {
          runs.computeIfAbsent(setup, _ -> new ArrayList<>()).add(backUp(appliance));
        }
      }
    }
    List<Run> without = Objects.requireNonNull(runs.get(Setup.NONE));
    Figures.heading(
        "Nearby replica",
        "First generation, s",
        "Rate / none",
        "The series, s",
        "Rate / none",
        "Longest lag, s");
    runs.forEach(
        (setup, measured) -> {
          double first = Figures.median(measured, Run::firstSeconds);
          double all = Figures.median(measured, Run::allSeconds);
          Figures.row(
              nameOf(setup),
              Figures.decimal(first, 2),
              Figures.decimal(Figures.median(without, Run::firstSeconds) / first, 2),
              Figures.decimal(all, 2),
              Figures.decimal(Figures.median(without, Run::allSeconds) / all, 2),
              Figures.decimal(
                  measured.stream().mapToDouble(Run::lagSeconds).max().orElseThrow(), 1));
        });
  }

  private static String nameOf(Setup setup) {
    return setup.name().toLowerCase(Locale.ROOT);
  }

  private Run backUp(RunningAppliance appliance) throws IOException, InterruptedException {
    AdminClient admin = appliance.admin();
    List<Double> seconds = new ArrayList<>();
    double lagSeconds = 0;
    for (Path generation : generations) {
      String name = BUCKET + "/" + seconds.size();
      seconds.add(
          appliance
              .commandAt(appliance.url().toString(), "put", generation.toString(), name)
              .seconds());
      long ended = System.nanoTime();
      while (admin.replication().lagSeconds() > 0) {
        Thread.sleep(20);
        lagSeconds = Math.max(lagSeconds, (System.nanoTime() - ended) / 1e9);
      }
    }
    return new Run(
        seconds.getFirst(),
        seconds.stream().mapToDouble(Double::doubleValue).sum(),
        lagSeconds,
        appliance.containerBytes()
            - WorkDirectory.sizeBytes(appliance.home().resolve("store/active/spare")));
  }

  private void smallObjects() throws Exception {
    Figures.heading("Nearby replica", "PUTs of 4 KiB from 32 clients, a second");
    for (Setup setup : Setup.values()) {
      try (RunningAppliance appliance = start(setup, newUrl(Site.s3().toString()));
          S3Client s3 = RunningAppliance.client(appliance.url())) {
        List<Double> rates = new ArrayList<>();
        while (rates.size() < WARM_UP_ROUNDS + RUNS) {
          rates.add(S3LoadBenchmark.smallPutsPerSecond(s3));
        }
        Figures.row(
            nameOf(setup),
            Figures.decimal(
                Figures.median(rates.subList(WARM_UP_ROUNDS, rates.size()), rate -> rate), 0));
      }
    }
  }

  private void overALink() throws IOException, InterruptedException {
    Figures.heading(
        "Simulated link",
        "The series, s",
        "Longest lag, s",
        "Uploaded, MB",
        "Uploaded / stored",
        "Empty disk to first byte, s",
        "Downloaded by then, MB");
    try (Link link = new Link(Site.s3(), LINK_BYTES_PER_SECOND, ROUND_TRIP)) {
      for (Setup setup : List.of(Setup.ASYNC, Setup.SYNC)) {
        String url = newUrl(link.url());
        Run run;
        Path key;
        link.reset();
        try (RunningAppliance appliance = start(setup, url)) {
          run = backUp(appliance);
          key = Files.copy(appliance.home().resolve("store/key"), work.fresh("key").resolve("key"));
        }
        long uploaded = link.uploadedBytes();
        link.reset();
        double firstByte = secondsToFirstByte(url, key, link);
        Figures.row(
            nameOf(setup),
            Figures.decimal(run.allSeconds(), 1),
            Figures.decimal(run.lagSeconds(), 1),
            Figures.megabytes(uploaded),
            Figures.decimal((double) uploaded / (double) run.storedBytes(), 3),
            Figures.decimal(firstByte, 1),
            Figures.megabytes(link.downloadedBytes()));
      }
      restic(link);
    }
  }

  /** Times {@code recover} and the start of a {@code get} of the newest generation. */
  private double secondsToFirstByte(String url, Path key, Link link)
      throws IOException, InterruptedException {
    Path home = work.fresh("recovered");
    List<String> command =
        List.of(
            Tool.TIERSIFT.program(),
            "--store",
            home.resolve("store").toString(),
            "--key-file",
            key.toString());
    double seconds = timed(concat(command, "recover", url), Map.of(), home, Redirect.PIPE);
    if (link.dataReads() > 0) {
      throw new IOException("the recovery has fetched data");
    }
    return seconds
        + secondsToFirstByte(
            concat(command, "get", BUCKET + "/" + (generations.size() - 1)), Map.of());
  }

  private void restic(Link link) throws IOException, InterruptedException {
    Path home = work.fresh("restic");
    Map<String, String> environment =
        Map.of(
            "RESTIC_REPOSITORY",
            "s3:" + link.url() + "/tests/" + UUID.randomUUID(),
            "RESTIC_PASSWORD",
            "benchmark",
            "RESTIC_CACHE_DIR",
            work.fresh("cache").toString());
    var _ = timed(Tool.RESTIC.init(), environment, home, Redirect.PIPE);
    link.reset();
    double seconds = 0;
    for (Path generation : generations) {
      seconds += timed(Tool.RESTIC.put(""), environment, home, Redirect.from(generation.toFile()));
    }
    long uploaded = link.uploadedBytes();
    var _ = work.fresh("cache");
    link.reset();
    double firstByte = secondsToFirstByte(Tool.RESTIC.get(""), environment);
    Figures.row(
        "restic",
        Figures.decimal(seconds, 1),
        "",
        Figures.megabytes(uploaded),
        "",
        Figures.decimal(firstByte, 1),
        Figures.megabytes(link.downloadedBytes()));
  }

  private static double timed(
      List<String> command, Map<String, String> environment, Path home, Redirect in)
      throws IOException, InterruptedException {
    return new TimedProcess(command, environment, home, in, Redirect.DISCARD).finish().seconds();
  }

  private static double secondsToFirstByte(List<String> command, Map<String, String> environment)
      throws IOException {
    ProcessBuilder builder = new ProcessBuilder(command).redirectError(Redirect.DISCARD);
    builder.environment().putAll(environment);
    long start = System.nanoTime();
    Process process = builder.start();
    try {
      if (process.getInputStream().read() < 0) {
        throw new IOException(command.getFirst() + " restored nothing");
      }
      return (System.nanoTime() - start) / 1e9;
    } finally {
      process.destroyForcibly().onExit().join();
    }
  }

  private static List<String> concat(List<String> command, String... more) {
    return Stream.concat(command.stream(), Stream.of(more)).toList();
  }
}
