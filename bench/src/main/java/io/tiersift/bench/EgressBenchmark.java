package io.tiersift.bench;

import java.io.IOException;
import java.lang.ProcessBuilder.Redirect;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;

/**
 * Measures the egress of cleaning a unit after all generations but the newest are removed, at each
 * chunk level, and that of a restic prune of the same data.
 */
final class EgressBenchmark {
  private final List<Path> generations;
  private final WorkDirectory work;

  private EgressBenchmark(List<Path> generations, WorkDirectory work) {
    this.generations = generations;
    this.work = work;
  }

  static void run(List<String> args, WorkDirectory work) throws IOException, InterruptedException {
    EgressBenchmark benchmark = new EgressBenchmark(PeerBenchmark.generationsIn(args), work);
    long fresh;
    try (Site site = benchmark.unitOf(List.of(benchmark.generations.getLast()), false)) {
      fresh = site.bucketBytes();
    }
    Figures.heading(
        "Clean",
        "Bucket before, MB",
        "After, MB",
        "After / fresh",
        "Dead bytes freed",
        "Copied, MB",
        "Downloaded, MB",
        "Downloaded / copied",
        "s");
    for (String level : List.of("never", "cloud", "wan")) {
      benchmark.clean(level, false, fresh);
    }
    benchmark.clean("never", true, fresh);
    benchmark.prune();
  }

  /**
   * Creates a site whose unit holds these files. A move can only lay chunks out by owner if the
   * later generations are already stored, which {@code allStoredFirst} arranges.
   */
  private Site unitOf(List<Path> files, boolean allStoredFirst)
      throws IOException, InterruptedException {
    Site site = new Site(work.fresh("site"), Link.to(Site.s3()));
    if (allStoredFirst) {
      site.put(files);
    }
    site.addUnit();
    for (int i = 0; i < files.size(); i++) {
      if (!allStoredFirst) {
        site.run("put", files.get(i).toString(), "g/" + i);
      }
      site.run("move", "g/" + i, "--to", Site.UNIT);
    }
    site.run("clean", "--all");
    return site;
  }

  private void clean(String level, boolean allStoredFirst, long fresh)
      throws IOException, InterruptedException {
    try (Site site = unitOf(generations, allStoredFirst);
        RunningWorker worker =
            RunningWorker.start(site.urlThrough(Site.s3().toString()), site.home);
        Link toWorker = Link.to(worker.url())) {
      for (int i = 0; i < generations.size() - 1; i++) {
        site.run("rm", "g/" + i);
      }
      long before = site.bucketBytes();
      Site.Outcome clean =
          site.run(
              "clean",
              "--unit",
              Site.UNIT,
              "--all",
              "--chunk-level",
              level,
              "--worker",
              toWorker.url());
      long after = site.bucketBytes();
      row(
          "`--chunk-level " + level + (allStoredFirst ? "`, all stored first" : "`"),
          before,
          after,
          Figures.decimal((double) after / (double) fresh, 3)
              + " | "
              + Figures.percent(
                  (double) (before - after)
                      / (double) (before - after + clean.number("strandedBytes")),
                  1),
          clean.number("copiedBytes"),
          site.link.downloadedBytes() + toWorker.downloadedBytes(),
          clean.seconds());
      site.run("check", "--read-data");
    }
  }

  private void prune() throws IOException, InterruptedException {
    try (Site site = new Site(work.fresh("site"), Link.to(Site.s3()))) {
      restic(site, Redirect.PIPE, "init", "--repository-version", "2");
      for (Path generation : generations) {
        restic(site, Redirect.from(generation.toFile()), "backup", "--stdin");
      }
      restic(site, Redirect.PIPE, "forget", "--keep-last", "1");
      long before = site.bucketBytes();
      site.link.reset();
      double seconds = restic(site, Redirect.PIPE, "prune", "--max-unused", "0");
      row(
          "`restic prune --max-unused 0`",
          before,
          site.bucketBytes(),
          " | ",
          site.link.uploadedBytes(),
          site.link.downloadedBytes(),
          seconds);
    }
  }

  private static double restic(Site site, Redirect in, String... args)
      throws IOException, InterruptedException {
    Map<String, String> environment = new HashMap<>(Tool.RESTIC.environment(site.home));
    environment.put("RESTIC_REPOSITORY", "s3:" + site.link.url() + "/tests/" + site.prefix());
    return new TimedProcess(
            Stream.concat(Stream.of("restic"), Arrays.stream(args)).toList(),
            environment,
            site.home,
            in,
            Redirect.DISCARD)
        .finish()
        .seconds();
  }

  private static void row(
      String what,
      long before,
      long after,
      String ofFresh,
      long copied,
      long downloaded,
      double seconds) {
    Figures.row(
        what,
        Figures.megabytes(before),
        Figures.megabytes(after),
        ofFresh,
        Figures.megabytes(copied),
        Figures.decimal((double) downloaded / 1e6, 3),
        Figures.percent((double) downloaded / (double) copied, 3),
        Figures.decimal(seconds, 1));
  }
}
