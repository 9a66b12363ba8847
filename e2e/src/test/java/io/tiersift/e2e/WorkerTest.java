package io.tiersift.e2e;

import static org.assertj.core.api.Assertions.assertThat;

import java.net.URI;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Collections;
import java.util.Comparator;
import java.util.List;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

@Tag("slow")
class WorkerTest {
  private Cli cli;
  private Path kept;
  private String target;

  @BeforeEach
  void fillAUnitWithPartlyDeadContainers(@TempDir Path directory) throws Exception {
    cli = new Cli(directory);
    kept = cli.noise("kept", 1, 2 << 20);
    target = directory.resolve("unit").toUri().toString();
    cli.noise("gone", 2, 1 << 20);
    cli.shell(
            "set -e; $T put b/both -- cat gone kept; $T cloud add unit "
                + target
                // One at a time, or the move would give each backup regions of its own.
                + "; $T move b/both --to unit; $T put kept b/kept; $T move b/kept --to unit; $T rm b/both")
        .succeeds();
  }

  @AfterEach
  void nothingWasLost() throws Exception {
    cli.assertReadsBack("b/kept", kept);
  }

  @Test
  void demandsTheToken() throws Exception {
    cli.with("TIERSIFT_WORKER_TOKEN", "")
        .run("worker", "--port", 0, "--target", target)
        .failsWith(2, "TIERSIFT_WORKER_TOKEN");
    try (WorkerProcess worker = WorkerProcess.start(cli, target)) {
      cli.with("TIERSIFT_WORKER_TOKEN", "wrong")
          .run("clean", "--unit", "unit", "--worker", worker.url())
          .failsWith(3, "refused the token");
      cli.run("worker", "--port", URI.create(worker.url()).getPort(), "--target", target)
          .failsWith(1, "cannot listen");
      cli.with("TIERSIFT_WORKER_TOKEN", Cli.TOKEN + "\n")
          .run("clean", "--unit", "unit", "--worker", worker.url())
          .succeeds();
    }
  }

  @Test
  void splitsRegionsOverTlsWhoseCertificateIsVerified() throws Exception {
    PrivateCa ca = PrivateCa.in(cli.directory);
    cli.run("worker", "--port", 0, "--target", target, "--tls-cert", ca.certificate())
        .failsWith(2, "both a certificate and its key");
    cli.run("worker", "--port", 0, "--target", target, "--tls-cert", kept, "--tls-key", ca.key())
        .failsWith(2, "not a PEM file");
    try (WorkerProcess worker =
        WorkerProcess.start(cli, target, "--tls-cert", ca.certificate(), "--tls-key", ca.key())) {
      Cli trusting = cli.with("TIERSIFT_CA_FILE", ca.certificate().toString());
      cli.run("clean", "--unit", "unit", "--worker", worker.url()).failsWith(3, "TLS failed");
      trusting
          .run(
              "clean", "--unit", "unit", "--worker", worker.url().replace("127.0.0.1", "localhost"))
          .failsWith(3, "no worker answered");
      assertThat(
              trusting
                  .run(
                      "clean",
                      "--unit",
                      "unit",
                      "--worker",
                      worker.url(),
                      "--all",
                      "--chunk-level",
                      "cloud")
                  .succeeds()
                  .out())
          .contains("copy-chunks-in-cloud", "0 B stranded");
    }
  }

  @Test
  void refusesToCopyACorruptRegionWhichTheCleanThenMendsFromTheActiveTier() throws Exception {
    List<Path> containers = Cli.filesUnder(cli.directory.resolve("unit/data"));
    Path container =
        Collections.max(containers, Comparator.comparingLong(file -> file.toFile().length()));
    byte[] flipped = Files.readAllBytes(container);
    flipped[2 << 20] ^= 1;
    Files.write(container, flipped);
    try (WorkerProcess worker = WorkerProcess.start(cli, target)) {
      Cli.Result clean = cli.run("clean", "--unit", "unit", "--worker", worker.url());
      assertThat(clean.status()).as(clean.err()).isZero();
      assertThat(clean.err())
          .contains(
              "mended: ", container.getFileName() + " is corrupt", "restored from other copies");
    }
    assertThat(container).doesNotExist();
    cli.run("check", "--read-data").succeeds();
  }

  @Test
  void oneThatServesACopyOfTheBucketOrIsGoneCausesNoLoss() throws Exception {
    cli.shell("cp -R unit copy").succeeds();
    String url;
    try (WorkerProcess worker =
        WorkerProcess.start(cli, cli.directory.resolve("copy").toUri().toString())) {
      url = worker.url();
      cli.run("clean", "--unit", "unit", "--worker", url).failsWith(3, "not in the bucket");
    }
    cli.run("clean", "--unit", "unit", "--worker", url)
        .failsWith(3, "no worker answered", "cannot reach the worker at " + url, "--egress-budget");
    Cli.Result fallback =
        cli.run("clean", "--unit", "unit", "--worker", url, "--egress-budget", "3MiB");
    fallback.failsWith(3, "fell back to the WAN");
    assertThat(fallback.out()).contains("2.1 MiB down");
  }
}
