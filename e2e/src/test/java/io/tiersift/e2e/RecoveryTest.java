package io.tiersift.e2e;

import static org.assertj.core.api.Assertions.assertThat;

import java.nio.file.Files;
import java.nio.file.Path;
import java.util.UUID;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import software.amazon.awssdk.services.s3.S3Client;

class RecoveryTest {
  @TempDir Path directory;

  /** On a real file system of 100 MiB, mounted in a namespace of the test's own. It needs Linux. */
  @ParameterizedTest
  @Tag("slow")
  @ValueSource(strings = {"true", "! cat /dev/zero >>disk/filler 2>/dev/null"})
  void onAFullDiskWritesFailClearlyAndAllElseWorks(String alsoFill) throws Exception {
    Cli cli = new Cli(directory).with("TIERSIFT_STORE", "disk/store");
    cli.noise("source", 1, 48 << 20);
    cli.noise("large", 2, 90 << 20);
    cli.noise("small", 3, 2 << 20);
    Files.writeString(
        directory.resolve("steps"),
        """
        set -eux -o pipefail
        mkdir disk && mount -t tmpfs -o size=100m none disk
        for i in $(seq 0 4 47); do dd if=source bs=1M skip=$i count=1 status=none; done >quarter
        $T put source b/source && $T put quarter b/quarter
        ALSO_FILL
        if $T put large b/large 2>refusal; then exit 1; fi
        ALSO_FILL
        $T ls | grep b/quarter
        $T get b/source | cmp - source
        $T rm b/source
        ALSO_FILL
        $T clean
        $T put small b/small
        $T get b/quarter | cmp - quarter
        $T check --read-data
        """
            .replace("ALSO_FILL", alsoFill));
    Cli.Result result = cli.shell("unshare --map-root-user --mount bash steps");
    assertThat(result.status()).as(result.err()).isZero();
    assertThat(Files.readString(directory.resolve("refusal")))
        .hasLineCount(1)
        .contains("the disk is full", "run clean");
  }

  @Test
  void aDeletedContainerIsNamedRepairedAndHealedByTheNextBackup() throws Exception {
    Cli cli = new Cli(directory);
    Path file = cli.noise("input", 1, 6 << 20);
    cli.run("put", file, "b/old").succeeds();
    Files.delete(Cli.filesUnder(cli.store.resolve("active/data")).getFirst());
    cli.run("check").failsWith(1, "1 damaged object", "back their data up again");
    Cli.Result repair = cli.run("check", "--repair");
    repair.failsWith(1, "back their data up again");
    assertThat(repair.out()).contains("repaired: active: container data/", "damaged object: b/old");
    cli.run("put", file, "b/new").succeeds();
    cli.assertReadsBack("b/new", file);
    cli.assertReadsBack("b/old", file);
    cli.run("check", "--read-data", "--repair").succeeds();
  }

  @Test
  void aCleanOfAVersionedBucketSaysWhatHoldsTheSpace() throws Exception {
    Cli cli = new Cli(directory);
    String bucket = "versioned-" + UUID.randomUUID();
    try (S3Client s3 =
        S3Client.builder().endpointOverride(Cloud.S3.endpoint()).forcePathStyle(true).build()) {
      s3.createBucket(request -> request.bucket(bucket));
      s3.putBucketVersioning(
          request ->
              request
                  .bucket(bucket)
                  .versioningConfiguration(versioning -> versioning.status("Enabled")));
    }
    cli.run("cloud", "add", "unit", "s3://" + bucket + "?endpoint=" + Cloud.S3.endpoint())
        .succeeds();
    cli.run("put", cli.noise("input", 1, 100_000), "b/k").succeeds();
    cli.run("move", "b/k", "--to", "unit").succeeds();
    cli.run("rm", "b/k").succeeds();
    cli.run("clean", "--unit", "unit").failsWith(3, "is versioned", "lifecycle rule");
  }
}
