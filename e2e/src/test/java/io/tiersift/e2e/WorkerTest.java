package io.tiersift.e2e;

import static org.assertj.core.api.Assertions.assertThat;

import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.concurrent.TimeUnit;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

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
            "set -e; $T put b/both -- cat gone kept; $T put kept b/kept; $T cloud add unit "
                + target
                + "; $T move b/both b/kept --to unit; $T rm b/both")
        .succeeds();
  }

  @AfterEach
  void nothingWasLost() throws Exception {
    cli.assertReadsBack("b/kept", kept);
  }

  private static int post(WorkerProcess worker, String authorization, byte[] body)
      throws Exception {
    try (HttpClient http = HttpClient.newBuilder().version(HttpClient.Version.HTTP_1_1).build()) {
      HttpRequest request =
          HttpRequest.newBuilder(URI.create(worker.url() + "/v1/recipes"))
              .headers("Authorization", authorization, "Content-Type", "application/octet-stream")
              .POST(HttpRequest.BodyPublishers.ofByteArray(body))
              .build();
      return http.send(request, HttpResponse.BodyHandlers.discarding()).statusCode();
    }
  }

  @Test
  void demandsTheTokenAndAWellFormedRecipe() throws Exception {
    cli.with("TIERSIFT_WORKER_TOKEN", "")
        .run("worker", "--port", 0, "--target", target)
        .failsWith(2, "TIERSIFT_WORKER_TOKEN");
    try (WorkerProcess worker = WorkerProcess.start(cli, target)) {
      assertThat(post(worker, "Bearer wrong", new byte[20])).isEqualTo(401);
      assertThat(post(worker, "Bearer " + Cli.TOKEN, new byte[20])).isEqualTo(400);
      assertThat(post(worker, "Bearer " + Cli.TOKEN, new byte[0])).isEqualTo(400);
      cli.with("TIERSIFT_WORKER_TOKEN", "wrong")
          .run("clean", "--unit", "unit", "--worker", worker.url())
          .failsWith(1, "refused the token");
      cli.run("worker", "--port", URI.create(worker.url()).getPort(), "--target", target)
          .failsWith(1, "cannot listen");
      cli.with("TIERSIFT_WORKER_TOKEN", Cli.TOKEN + "\n")
          .run("clean", "--unit", "unit", "--worker", worker.url())
          .succeeds();
      worker.process().destroy();
      assertThat(worker.process().waitFor(20, TimeUnit.SECONDS)).isTrue();
    }
  }

  @Test
  void refusesToCopyACorruptRegion() throws Exception {
    Path container = Cli.filesUnder(cli.directory.resolve("unit/data")).getFirst();
    byte[] whole = Files.readAllBytes(container);
    byte[] flipped = whole.clone();
    flipped[2 << 20] ^= 1;
    Files.write(container, flipped);
    try (WorkerProcess worker = WorkerProcess.start(cli, target)) {
      cli.run("clean", "--unit", "unit", "--worker", worker.url())
          .failsWith(1, container.getFileName() + " is corrupt");
    }
    assertThat(Cli.filesUnder(cli.directory.resolve("unit/data"))).containsExactly(container);
    Files.write(container, whole);
  }

  @Test
  void oneThatServesACopyOfTheBucketOrIsGoneCausesNoLoss() throws Exception {
    cli.shell("cp -R unit copy").succeeds();
    String url;
    try (WorkerProcess worker =
        WorkerProcess.start(cli, cli.directory.resolve("copy").toUri().toString())) {
      url = worker.url();
      cli.run("clean", "--unit", "unit", "--worker", url).failsWith(1, "not in the bucket");
    }
    cli.run("clean", "--unit", "unit", "--worker", url)
        .failsWith(1, "cannot reach the worker at " + url);
  }
}
