package io.tiersift.bench;

import static java.util.Objects.requireNonNull;

import io.tiersift.engine.CleanOptions;
import io.tiersift.engine.MoveOptions;
import io.tiersift.engine.ObjectInfo;
import io.tiersift.engine.ObjectWriter;
import io.tiersift.engine.Progress;
import io.tiersift.engine.Store;
import io.tiersift.engine.Stores;
import java.io.IOException;
import java.lang.ProcessBuilder.Redirect;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.SplittableRandom;
import java.util.stream.Stream;

/**
 * Times cleans of half-dead containers: by replicas whose bandwidth is capped, and by one uncapped
 * worker compared with rclone.
 */
final class WorkerCountBenchmark {
  private static final double CAP_BYTES_PER_SECOND = 4e6;
  private static final int PIECE_BYTES = 1 << 20;
  private static final int CAPPED_PIECES = 300;
  private static final int FREE_PIECES = 400;

  private final Site site;
  private final SplittableRandom random = new SplittableRandom(1);

  private WorkerCountBenchmark(Site site) {
    this.site = site;
  }

  static void run(WorkDirectory work) throws Exception {
    try (Site site = new Site(work.fresh("site"), Link.to(Site.s3()))) {
      site.addUnit();
      WorkerCountBenchmark benchmark = new WorkerCountBenchmark(site);
      benchmark.besideRclone();
      benchmark.capped();
    }
  }

  private void capped() throws Exception {
    List<AutoCloseable> started = new ArrayList<>();
    List<RunningWorker> workers = new ArrayList<>();
    try {
      while (workers.size() < 8) {
        Link cap = new Link(Site.s3(), CAP_BYTES_PER_SECOND, Duration.ZERO);
        started.add(cap);
        workers.add(RunningWorker.start(site.urlThrough(cap.url()), site.home));
        started.add(workers.getLast());
      }
      // Eight cold JVMs would compete for the cores.
      clean(CAPPED_PIECES / 2, workers);
      Figures.heading(
          "Replicas", "Copied, MB", "Copy phase, s", "Speed-up", "Whole clean, s", "Speed-up");
      Site.Outcome one = null;
      for (int count : List.of(1, 4, 8)) {
        Site.Outcome clean = clean(CAPPED_PIECES, workers.subList(0, count));
        one = one == null ? clean : one;
        Figures.row(
            Integer.toString(count),
            Figures.megabytes(clean.number("copiedBytes")),
            Figures.decimal(copySeconds(clean), 1),
            Figures.decimal(copySeconds(one) / copySeconds(clean), 2),
            Figures.decimal(clean.seconds(), 1),
            Figures.decimal(one.seconds() / clean.seconds(), 2));
      }
    } finally {
      for (AutoCloseable part : started) {
        part.close();
      }
    }
  }

  private void besideRclone() throws IOException, InterruptedException {
    try (RunningWorker worker =
        RunningWorker.start(site.urlThrough(Site.s3().toString()), site.home)) {
      Figures.heading("Round", "Copied, MB", "Worker, MB/s", "rclone, MB/s", "Worker / rclone");
      for (int round = 1; round <= 2; round++) {
        Site.Outcome clean = clean(FREE_PIECES, List.of(worker));
        double megabytes = (double) clean.number("copiedBytes") / 1e6;
        double rclone = rcloneSeconds(round);
        Figures.row(
            Integer.toString(round),
            Figures.decimal(megabytes, 0),
            Figures.decimal(megabytes / copySeconds(clean), 0),
            Figures.decimal(megabytes / rclone, 0),
            Figures.percent(rclone / copySeconds(clean), 0));
      }
    }
  }

  /**
   * Times rclone as it copies the containers that the clean has written. It uses two remotes, so
   * that the bytes pass through rclone and the server does not copy them by itself.
   */
  private double rcloneSeconds(int round) throws IOException, InterruptedException {
    Map<String, String> environment = new HashMap<>(Map.of("RCLONE_CONFIG", "/dev/null"));
    for (String remote : List.of("RCLONE_CONFIG_FROM_", "RCLONE_CONFIG_TO_")) {
      Map.of(
              "TYPE",
              "s3",
              "PROVIDER",
              "Other",
              "ENV_AUTH",
              "true",
              "ENDPOINT",
              Site.s3().toString())
          .forEach((name, value) -> environment.put(remote + name, value));
    }
    List<String> command =
        List.of(
            "rclone",
            "copy",
            "--transfers",
            "8",
            "--fast-list",
            "--no-check-dest",
            "--s3-no-check-bucket",
            "from:tests/" + site.prefix() + "/data",
            "to:tests/" + site.prefix() + "-" + round);
    return new TimedProcess(command, environment, site.home, Redirect.PIPE, Redirect.DISCARD)
        .finish()
        .seconds();
  }

  /**
   * Replaces what the unit holds with containers of which every other MiB is dead, and cleans
   * those.
   */
  private Site.Outcome clean(int livePieces, List<RunningWorker> workers)
      throws IOException, InterruptedException {
    try (Store store = Stores.open(site.store(), null)) {
      store.remove(store.list("", "", 9).stream().map(ObjectInfo::name).toList());
      store.clean(CleanOptions.of(Site.UNIT), Progress.NONE);
      long seed = random.nextLong();
      for (int step = 1; step <= 2; step++) {
        try (ObjectWriter writer = store.create("every/" + step)) {
          byte[] piece = new byte[PIECE_BYTES];
          for (int i = 0; i < 2 * livePieces; i += step) {
            new SplittableRandom(seed + i).nextBytes(piece);
            writer.write(piece);
          }
          writer.commit();
        }
        // Move one object at a time, or the move would separate the chunks that are to die from the
        // rest.
        store.move(List.of("every/" + step), MoveOptions.to(Site.UNIT), Progress.NONE);
      }
      store.remove(List.of("every/1"));
      store.clean(CleanOptions.of(Store.ACTIVE_TIER), Progress.NONE);
    }
    return site.run(
        Stream.concat(
                Stream.of("clean", "--unit", Site.UNIT),
                workers.stream().map(worker -> "--worker=" + worker.url()))
            .toArray(String[]::new));
  }

  private static double copySeconds(Site.Outcome clean) {
    return ((Number)
                requireNonNull(
                    ((Map<?, ?>) requireNonNull(clean.json().get("phases"))).get("copy")))
            .doubleValue()
        / 1000;
  }
}
