package io.tiersift.bench;

import io.tiersift.engine.Store;
import io.tiersift.engine.internal.catalog.Totals;
import io.tiersift.engine.internal.chunks.domain.DomainReader;
import io.tiersift.engine.internal.env.Environment;
import io.tiersift.engine.internal.env.Settings;
import io.tiersift.engine.internal.store.EmbeddedEngine;
import java.io.IOException;
import java.lang.ProcessBuilder.Redirect;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;

/** Estimates, moves, reads back and recovers a folder of generations. */
final class CloudBenchmark {
  private static final double LINK_BYTES_PER_SECOND = 200e6 / 8;
  private static final Duration ROUND_TRIP = Duration.ofMillis(50);

  private CloudBenchmark() {}

  static void run(List<String> args, WorkDirectory work) throws IOException, InterruptedException {
    List<Path> generations = PeerBenchmark.generationsIn(args);
    try (Site site =
        new Site(work.fresh("site"), new Link(Site.s3(), LINK_BYTES_PER_SECOND, ROUND_TRIP))) {
      site.put(generations);
      site.addUnit();
      transfer(site, generations.size());
      recover(site);
      transferNoise(site);
    }
    try (Site site = new Site(work.fresh("site"), Link.to(Site.s3()))) {
      site.put(generations);
      estimate(site, generations.size());
    }
    compareWithRestic(generations.getFirst(), work);
  }

  private static void compareWithRestic(Path generation, WorkDirectory work)
      throws IOException, InterruptedException {
    Path home = work.fresh("restic");
    for (List<String> command : List.of(Tool.RESTIC.init(), Tool.RESTIC.put("g"))) {
      var _ =
          new TimedProcess(
                  command,
                  Tool.RESTIC.environment(home),
                  home,
                  Redirect.from(generation.toFile()),
                  Redirect.DISCARD)
              .finish();
    }
    try (Site site = new Site(work.fresh("site"), Link.to(Site.s3()))) {
      site.put(List.of(generation));
      site.addUnit();
      site.run("move", "g/0", "--to", Site.UNIT);
      double own = (double) site.bucketBytes() / Figures.MIB;
      Figures.heading("Generation 1 in a unit, MiB", "In restic's repository, MiB", "Ratio");
      Figures.row(
          Figures.decimal(own, 1),
          Figures.decimal(Tool.storedMib(home), 1),
          Figures.decimal(own / Tool.storedMib(home), 2));
    }
  }

  private static void transfer(Site site, int generations)
      throws IOException, InterruptedException {
    Figures.heading("Transfer", "Estimated, MB", "At the link, MB", "s", "Share of the link");
    for (int i = 0; i < generations; i++) {
      long estimated = site.run("estimate", "g/" + i, "--to", Site.UNIT).number("uploadBytes");
      double seconds = site.run("move", "g/" + i, "--to", Site.UNIT).seconds();
      row(
          "Move of generation " + (i + 1),
          Figures.megabytes(estimated),
          site.link.uploadedBytes(),
          seconds);
    }
    for (int i : List.of(0, generations - 1)) {
      double seconds = site.run("get", "g/" + i, "/dev/null").seconds();
      row("Read of generation " + (i + 1), "", site.link.downloadedBytes(), seconds);
    }
  }

  /**
   * Moves and reads 1 GB of random bytes, which takes long enough that starting and committing
   * count for little.
   */
  private static void transferNoise(Site site) throws IOException, InterruptedException {
    site.run("put", "g/noise", "--", "head", "-c", "1000000000", "/dev/urandom");
    Figures.heading("Transfer", "Estimated, MB", "At the link, MB", "s", "Share of the link");
    double seconds = site.run("move", "g/noise", "--to", Site.UNIT).seconds();
    row("Move of 1 GB of noise", "", site.link.uploadedBytes(), seconds);
    seconds = site.run("get", "g/noise", "/dev/null").seconds();
    row("Read of that", "", site.link.downloadedBytes(), seconds);
  }

  private static void row(String what, String estimated, long bytes, double seconds) {
    Figures.row(
        what,
        estimated,
        Figures.megabytes(bytes),
        Figures.decimal(seconds, 1),
        Figures.percent((double) bytes / seconds / LINK_BYTES_PER_SECOND, 0));
  }

  private static void recover(Site site) throws IOException, InterruptedException {
    double seconds =
        site.run(
                "recover",
                site.urlThrough(site.link.url()),
                "--read-only",
                "--store",
                site.home.resolve("recovered").toString(),
                "--key-file",
                site.store().resolve("key").toString())
            .seconds();
    Figures.heading(
        "Bucket, MB", "Recovery downloaded, MB", "Share", "Reads of data containers", "s");
    long bucket = site.bucketBytes();
    Figures.row(
        Figures.megabytes(bucket),
        Figures.megabytes(site.link.downloadedBytes()),
        Figures.percent((double) site.link.downloadedBytes() / (double) bucket, 1),
        Long.toString(site.link.dataReads()),
        Figures.decimal(seconds, 1));
  }

  /**
   * Removes the generations one by one, from the oldest, and compares each estimate with what a
   * clean then frees.
   */
  private static void estimate(Site site, int generations)
      throws IOException, InterruptedException {
    Figures.heading(
        "Removed",
        "Chunks estimated",
        "Chunks freed",
        "Estimated, MB",
        "Freed on disk, MB",
        "Error");
    site.run("clean", "--all");
    for (int i = 0; i < generations; i++) {
      Site.Outcome estimate = site.run("estimate", "g/" + i);
      long chunks = chunksIn(site);
      long bytes = WorkDirectory.sizeBytes(site.store());
      site.run("rm", "g/" + i);
      site.run("clean", "--all");
      long freedChunks = chunks - chunksIn(site);
      long freed = bytes - WorkDirectory.sizeBytes(site.store());
      Figures.row(
          "Generation " + (i + 1),
          Long.toString(estimate.number("freedChunks")),
          Long.toString(freedChunks),
          Figures.megabytes(estimate.number("freedBytes")),
          Figures.megabytes(freed),
          Figures.percent((double) estimate.number("freedBytes") / (double) freed - 1, 1));
    }
  }

  private static long chunksIn(Site site) throws IOException {
    try (EmbeddedEngine engine =
        EmbeddedEngine.open(site.store(), null, false, Environment.real(Settings.defaults()))) {
      DomainReader active = engine.tiers().reader(Store.ACTIVE_TIER);
      return active.totals().get(Totals.Figure.CHUNKS);
    }
  }
}
