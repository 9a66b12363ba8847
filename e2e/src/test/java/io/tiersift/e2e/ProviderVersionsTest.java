package io.tiersift.e2e;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import io.tiersift.api.unit.UnitUrl;
import io.tiersift.objectstore.ObjectStore;
import io.tiersift.objectstore.provider.Providers;
import java.io.IOException;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.nio.file.Path;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.UUID;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import software.amazon.awssdk.services.s3.S3Client;

/**
 * A unit and a replica in a bucket with the provider's versioning, which somebody then wrecks.
 * Azurite has no versions, and the Versity Gateway dates an old version by when it was replaced.
 */
@Tag("slow")
class ProviderVersionsTest {
  @TempDir Path directory;

  @Test
  void inS3WithObjectLock() throws Exception {
    try (MinioProcess minio = MinioProcess.start(directory);
        S3Client s3 = minio.s3()) {
      s3.createBucket(request -> request.bucket("locked").objectLockEnabledForBucket(true));
      s3.putObjectLockConfiguration(
          request ->
              request
                  .bucket("locked")
                  .objectLockConfiguration(
                      lock ->
                          lock.objectLockEnabled("Enabled")
                              .rule(
                                  rule ->
                                      rule.defaultRetention(it -> it.mode("COMPLIANCE").days(1)))));
      assertBothAreRecoveredAsTheyWere("s3://locked/%s?endpoint=" + minio.url());
    }
  }

  @Test
  void inGcs() throws Exception {
    String bucket = "versioned-" + UUID.randomUUID();
    try (HttpClient http = HttpClient.newHttpClient()) {
      String settings = "{\"name\": \"" + bucket + "\", \"versioning\": {\"enabled\": true}}";
      HttpRequest create =
          HttpRequest.newBuilder(Cloud.GCS.endpoint().resolve("/storage/v1/b"))
              .POST(HttpRequest.BodyPublishers.ofString(settings))
              .build();
      assertThat(http.send(create, HttpResponse.BodyHandlers.discarding()).statusCode())
          .isEqualTo(200);
    }
    assertBothAreRecoveredAsTheyWere("gs://" + bucket + "/%s?endpoint=" + Cloud.GCS.endpoint());
  }

  private void assertBothAreRecoveredAsTheyWere(String place) throws Exception {
    String unit = place.formatted("unit");
    String replica = place.formatted("replica");
    Cli cli = new Cli(directory);
    Path moved = cli.noise("moved", 1, 300_000);
    Path local = cli.noise("local", 2, 300_000);
    cli.run("cloud", "add", "unit", unit).succeeds();
    cli.run("replication", "set", replica).succeeds();
    cli.run("put", moved, "b/moved").succeeds();
    cli.run("move", "b/moved", "--to", "unit").succeeds();
    cli.run("put", local, "b/local").succeeds();
    // S3 keeps times to the second.
    Instant before = Instant.now();
    Thread.sleep(1100);
    wreck(unit);
    wreck(replica);

    cli.run("recover", unit, "--store", "one", "--key-file", "store/key")
        .failsWith(1, "there is no unit", "--as-of");
    cli.run(
            "recover",
            unit,
            "--store",
            "one",
            "--as-of",
            "2020-01-01T00:00Z",
            "--key-file",
            "store/key")
        .failsWith(1, "there is no unit", "a time");
    assertThat(
            cli.run("recover", unit, "--store", "one", "--as-of", before, "--key-file", "store/key")
                .out())
        .contains("Recovered 1 object", "read-only");
    cli.run("recover", replica, "--store", "all", "--as-of", before, "--key-file", "store/key")
        .succeeds();
    cli.shell(
            """
            set -e
            cp store/key one && cp store/key all
            $T --store all get b/moved | cmp - moved
            $T --store all replication wait
            $T --store all replication off
            $T --store all recall b/ --versions
            $T --store all cloud rm unit
            $T --store all replication set "file://$PWD/new-replica"
            $T --store all get b/local | cmp - local
            $T --store all check --read-data
            $T --store one get b/moved | cmp - moved
            """)
        .succeeds();
    cli.run("cloud", "rm", "unit", "--store", "one").failsWith(3, "are forgotten here (1)");
  }

  /** Overwrites each object, and then deletes it. */
  private static void wreck(String url) throws IOException {
    try (ObjectStore bucket = Providers.open(UnitUrl.parse(url))) {
      List<String> keys = new ArrayList<>();
      bucket.list("", entry -> keys.add(entry.key()));
      for (String key : keys) {
        bucket.replace(
            key, "pay up".getBytes(UTF_8), bucket.readVersioned(key).orElseThrow().version());
      }
      bucket.delete(keys);
    }
  }
}
