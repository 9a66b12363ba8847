package io.tiersift.e2e;

import static io.tiersift.e2e.Cli.number;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import com.fasterxml.jackson.databind.JsonNode;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import software.amazon.awssdk.core.ResponseBytes;
import software.amazon.awssdk.services.s3.S3Client;
import software.amazon.awssdk.services.s3.model.GetObjectResponse;

/** {@code put --server}, and the cleans that follow removals, through the real programs. */
@Tag("slow")
class SourceTest {
  private static final int SIZE = 40 << 20;
  private static final Duration PATIENCE = Duration.ofMinutes(1);

  @TempDir Path directory;
  private Cli cli;
  private ApplianceProcess appliance;
  private CountingProxy link;
  private Cli remote;
  private Path input;

  @BeforeEach
  void start() throws Exception {
    cli = new Cli(directory);
    appliance = ApplianceProcess.start(cli.with("TIERSIFT_EPOCH_SECONDS", "2"));
    link = new CountingProxy(appliance.url());
    remote = appliance.remote(cli).with("TIERSIFT_SERVER", link.url());
    input = cli.noise("input", 1, SIZE);
  }

  @AfterEach
  void stop() throws Exception {
    link.close();
    appliance.close();
  }

  private Cli withKey(String name, String buckets, String permissions) throws IOException {
    appliance.admin(
        "PUT",
        "/keys/" + name,
        "{\"secret\":\"a-limited-secret\",\"buckets\":[%s],\"permissions\":[%s]}"
            .formatted(buckets, permissions));
    return remote.with("TIERSIFT_ACCESS_KEY", name).with("TIERSIFT_SECRET_KEY", "a-limited-secret");
  }

  @Test
  void aDownloadThatIsChangedOnItsWayRestoresNoWrongByte() throws Exception {
    remote.shell("mkdir in && cp input in/a && ln -s a in/z && $T put in b/tree").succeeds();
    link.spoiledByte = SIZE / 2;
    Cli.Result result = remote.run("get", "b/tree", "out", "--extract");
    assertThat(result.err()).contains("changed on its way");
    assertThat(result.status()).isNotZero();
    assertThat(directory.resolve("out/a")).doesNotExist();
  }

  private long uploadOf(Cli source, String name) throws Exception {
    link.reset();
    source.run("put", input, name).succeeds();
    long bytes = link.uploadedBytes.sum();
    appliance.remote(cli).assertReadsBack(name, input);
    return bytes;
  }

  @Test
  void onlyAKeyThatMayReadEverythingSendsLess() throws Exception {
    assertThat(uploadOf(remote, "b/first")).isGreaterThan(SIZE);
    assertThat(uploadOf(remote, "b/second")).isLessThan(SIZE / 100);
    assertThat(uploadOf(withKey("wide", "\"*\"", "\"READ\",\"WRITE\""), "b/third"))
        .isLessThan(SIZE / 100);

    Cli narrow = withKey("narrow", "\"b\"", "\"READ\",\"WRITE\"");
    assertThat(uploadOf(narrow, "b/fourth")).isGreaterThan(SIZE);
    Cli blind = withKey("blind", "\"*\"", "\"WRITE\"");
    assertThat(uploadOf(blind, "b/fifth")).isGreaterThan(SIZE);
    assertThat(number(blind.run("put", input, "b/sixth", "--json").json(), "storedBytes"))
        .as("which hides that nothing was new")
        .isEqualTo(SIZE);

    narrow.run("put", input, "c/elsewhere").failsWith(1, "may not write");
    withKey("reader", "\"*\"", "\"READ\"")
        .run("put", input, "b/first")
        .failsWith(1, "may not write");
    narrow.run("df").failsWith(1, "needs the root credentials");
    narrow.assertReadsBack("b/first", input);
    remote.run("put", input, "bb/other").succeeds();
    for (String command :
        List.of("ls", "ls b", "ls bb/", "get bb/other", "ls bb/other --contents")) {
      narrow.run((Object[]) command.split(" ")).failsWith(1, "may not read");
    }
    narrow.run("rm", "b/first").failsWith(1, "may not delete");

    try (S3Client s3 = appliance.s3().build()) {
      ResponseBytes<GetObjectResponse> object =
          s3.getObjectAsBytes(request -> request.bucket("b").key("second"));
      assertThat(object.response().eTag()).matches("\"[0-9a-f]{32}-1\"");
      assertThat(Arrays.mismatch(object.asByteArrayUnsafe(), Files.readAllBytes(input)))
          .isEqualTo(-1);
    }
  }

  @Test
  void aPutGoesOnThroughBrokenConnections() throws Exception {
    // A pack gets through on a fresh connection, and the next one is cut.
    link.cutAfterUploadedBytes = 4 << 20;
    link.cutAfterBytes = 1500;
    assertThat(uploadOf(remote, "b/k")).isBetween(SIZE * 11L / 10, SIZE * 3L);
  }

  private long dataBytes() throws Exception {
    JsonNode active = appliance.admin("GET", "/space", "").get(0);
    return active.get("liveBytes").asLong() + active.get("deadBytes").asLong();
  }

  /** Gives a source its input without ending it, and waits until it has offered two batches. */
  private void feedTwoBatches(Process source, Path content) throws IOException {
    link.reset();
    Files.copy(content, source.getOutputStream());
    source.getOutputStream().flush();
    await()
        .atMost(PATIENCE)
        .until(() -> link.requests.stream().anyMatch(line -> line.contains("batches?number=1")));
  }

  @Test
  void aSlowSourceKeepsItsChunksAndADeadOneDoesNot() throws Exception {
    String clean = "{\"kind\":\"clean\",\"incremental\":true,\"all\":true}";
    Path other = cli.noise("other", 2, SIZE);
    remote.run("put", input, "b/old").succeeds();
    remote.run("put", other, "b/other").succeeds();
    List<Process> sources = new ArrayList<>();
    for (String name : List.of("b/slow", "b/dead")) {
      sources.add(remote.command("put", "-", name).start());
    }
    try {
      // The slow source stalls first, so without renewals it would lose its chunks first.
      feedTwoBatches(sources.getFirst(), input);
      feedTwoBatches(sources.getLast(), other);
      sources.getLast().destroyForcibly().waitFor();
      remote.run("rm", "b/old").succeeds();
      remote.run("rm", "b/other").succeeds();
      await()
          .atMost(PATIENCE)
          .pollInterval(Duration.ofMillis(500))
          .until(
              () -> {
                appliance.job(clean);
                return dataBytes() <= 34L << 20;
              });
      assertThat(dataBytes()).isBetween(30L << 20, 34L << 20);

      sources.getFirst().getOutputStream().close();
      assertThat(sources.getFirst().waitFor()).isZero();
      remote.assertReadsBack("b/slow", input);
      remote.run("rm", "b/slow").succeeds();
      assertThat(appliance.job(clean).get("incremental").asBoolean()).isTrue();
      assertThat(dataBytes()).isZero();
    } finally {
      sources.forEach(Process::destroyForcibly);
    }
  }

  @Test
  void spaceComesBackByItselfAfterARemoval() throws Exception {
    appliance.admin(
        "PUT",
        "/schedules/soon",
        "{\"afterRemovals\":\"PT0S\",\"task\":{\"kind\":\"clean\",\"incremental\":true}}");
    remote.run("put", input, "b/k").succeeds();
    assertThat(dataBytes()).isGreaterThan(SIZE);
    remote.run("rm", "b/k").succeeds();
    await().atMost(PATIENCE).pollInterval(Duration.ofMillis(200)).until(() -> dataBytes() == 0);
  }
}
