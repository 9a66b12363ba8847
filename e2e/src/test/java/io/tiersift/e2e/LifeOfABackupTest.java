package io.tiersift.e2e;

import static io.tiersift.e2e.Cli.number;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.withinPercentage;

import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

@Tag("slow")
class LifeOfABackupTest {
  @TempDir Path directory;

  /** Set TIERSIFT_TEST_SERIES to a folder of generations to run this on those. */
  private List<Path> series(Cli cli) throws Exception {
    String folder = System.getenv("TIERSIFT_TEST_SERIES");
    if (folder != null) {
      return Cli.filesUnder(Path.of(folder)).stream()
          .filter(file -> !file.toFile().isHidden())
          .toList();
    }
    Files.createDirectory(directory.resolve("tree"));
    List<Path> tars = new ArrayList<>();
    for (int generation = 0; generation < 4; generation++) {
      for (int file = 0; file < 40; file++) {
        cli.noise("tree/" + file, 100L * file + (generation + file % 5) / 5, 400_000 + file);
      }
      cli.shell("tar -cf " + generation + ".tar tree").succeeds();
      tars.add(directory.resolve(generation + ".tar"));
    }
    return tars;
  }

  @ParameterizedTest
  @EnumSource
  void isStoredMovedToTheCloudCleanedThereByAWorkerAndRestored(Cloud cloud) throws Exception {
    Cli cli = new Cli(directory);
    Cloud.Prefix bucket = cloud.newPrefix();
    List<Path> series = series(cli);
    try (CountingProxy wan = new CountingProxy(cloud.endpoint());
        WorkerProcess worker = WorkerProcess.start(cli, bucket.url())) {
      cli.run("cloud", "add", "archive", bucket.urlThrough(wan.url())).succeeds();
      List<Long> uploads = new ArrayList<>();
      for (int i = 0; i < series.size(); i++) {
        cli.run("put", series.get(i), "nightly/" + i).succeeds();
        uploads.add(
            number(
                cli.run("move", "nightly/" + i, "--to", "archive", "--json").json(),
                "uploadedBytes"));
      }
      assertThat(uploads.get(1)).isLessThan(uploads.getFirst() / 3);
      cli.run("clean").succeeds();
      assertThat(Cli.filesUnder(cli.store.resolve("active/data"))).isEmpty();

      int newest = series.size() - 1;
      for (int i = 0; i < newest - 1; i++) {
        cli.run("rm", "nightly/" + i).succeeds();
      }
      long before = bucket.sizeBytes();
      wan.reset();
      Map<String, Object> clean =
          cli.run("clean", "--unit", "archive", "--worker", worker.url(), "--json").json();
      System.out.printf(
          "Uploads %s. The bucket went from %d to %d bytes. The proxy saw %d bytes downloaded.%n%s%n",
          uploads, before, bucket.sizeBytes(), wan.downloadedBytes.sum(), clean);

      assertThat(before - bucket.sizeBytes())
          .isGreaterThan(1 << 20)
          .isCloseTo(number(clean, "freedBytes"), withinPercentage(1));
      assertThat(wan.uploadedBytes.sum()).isLessThan(number(clean, "copiedBytes") / 10);
      assertThat(wan.downloadedBytes.sum()).isLessThan(number(clean, "copiedBytes") / 100);
      assertThat(number(clean, "wanDownloadBytes")).isBetween(1L, wan.downloadedBytes.sum());
      assertThat(Files.readString(worker.log())).contains("wrote data/").doesNotContain(Cli.TOKEN);

      wan.reset();
      clean = cleanChunks(cli, worker, "cloud").json();
      assertThat(wan.downloadedBytes.sum()).isLessThan(number(clean, "copiedBytes") / 20);
      // Workers split no region of deltas, which leaves those few bytes to the WAN.
      assertThat(garbageInUnit(cli)).isLessThan(bucket.sizeBytes() / 200);
      cleanChunks(cli, worker, "wan").succeeds();
      assertThat(garbageInUnit(cli)).isZero();

      cli.assertReadsBack("nightly/" + newest, series.get(newest));
      cli.assertReadsBack("nightly/" + (newest - 1), series.get(newest - 1));
      assertThat(cli.run("check", "--read-data", "--json").json()).containsEntry("intact", true);
    }
  }

  private static Cli.Result cleanChunks(Cli cli, WorkerProcess worker, String level)
      throws Exception {
    return cli.run(
        "clean",
        "--unit",
        "archive",
        "--worker",
        worker.url(),
        "--all",
        "--chunk-level",
        level,
        "--json");
  }

  private static long garbageInUnit(Cli cli) throws Exception {
    Map<?, ?> unit = cli.run("df", "--json").jsonRows().getLast();
    return number(unit, "strandedBytes") + number(unit, "deadBytes");
  }

  @Test
  void theDemoRunsAndLeavesNothingBehind() throws Exception {
    Cli cli = new Cli(directory);
    Map<String, Object> figures = cli.run("demo", "--json").json();
    assertThat(number(figures, "freedBytes")).isPositive();
    assertThat(number(figures, "wanDownloadBytes"))
        .isLessThan(number(figures, "copiedBytes") / 100);
    assertThat((List<?>) figures.get("restored")).hasSize(3);
    assertThat(cli.run("demo", cli.noise("one", 1, 100), cli.noise("empty", 1, 0)).succeeds().out())
        .contains("demo/2/empty: SHA-256 e3b0c44298fc1c14 matches");
    assertThat(directory.toFile().list())
        .noneMatch(name -> name.startsWith("tiersift-") || name.equals("store"));
  }
}
