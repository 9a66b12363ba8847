package io.tiersift.e2e;

import static org.assertj.core.api.Assertions.assertThat;

import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/**
 * What format version 2 added opens whole: deltas, versions, locks, the replica and shards. {@code
 * formats/make} says what the sample holds.
 */
class FormatTwoTest {
  private Cli cli;

  @BeforeEach
  void unpack(@TempDir Path directory) throws Exception {
    cli = new Cli(directory);
    FormatsTest.unpack(2, cli);
  }

  /** Reads each version that the store lists, and compares it with the sample's sum. */
  private void assertHasVersions(int count) throws Exception {
    String script =
        """
        $T ls --versions | grep -v ' deleted ' >listed
        while read -r sum id name; do
          if grep -q $id listed; then $T get $name --version $id | sha256sum | grep $sum || exit 1; fi
        done <version-sums
        """;
    assertThat(cli.shell(script).succeeds().out()).hasLineCount(count);
    cli.run("check", "--read-data").succeeds();
  }

  private void assertLocksHold() throws Exception {
    String oldest = "$(grep kept/dump version-sums | tail -1 | cut -d' ' -f2)";
    cli.shell("$T rm kept/dump --version " + oldest).failsWith(1, "protect");
    assertThat(
            Map.<Object, Object>copyOf(
                cli.run("ls", "vault/held", "--versions", "--json").jsonRows().getFirst()))
        .containsEntry("legalHold", true)
        .containsEntry("lockedUntil", "2126-01-01T00:00:00Z");
  }

  private void loseTheStore() throws Exception {
    cli.shell("mv store/key key && rm -r store").succeeds();
  }

  private void recoverFrom(String place) throws Exception {
    FormatsTest.recover(cli, place, "key");
    cli.shell("cp key store").succeeds();
  }

  @Test
  void cleansKeepEveryVersionAndTheBasesOfItsDeltas() throws Exception {
    cli.shell(
            """
            $T clean --incremental && $T clean --all &&
              $T clean --unit history --all --chunk-level wan && $T undelete kept/deleted
            """)
        .succeeds();

    assertHasVersions(6);
    assertLocksHold();
  }

  @Test
  void theUnitAndTheKeyBringBackItsVersionsAndLocks() throws Exception {
    loseTheStore();
    recoverFrom("history");

    assertHasVersions(3);
    assertLocksHold();
  }

  @Test
  void theReplicaAndTheKeyBringBackEverything() throws Exception {
    loseTheStore();
    recoverFrom("replica");
    cli.run("replication", "wait").succeeds();

    FormatsTest.assertHas(cli, "", 10);
    assertHasVersions(6);
    assertLocksHold();
    assertThat(cli.run("config", "export").succeeds().out())
        .contains("reader", "Asia/Tokyo", "monthly: 12", "quotaBytes: 1099511627776");
  }

  @Test
  @Tag("slow")
  void aPodWithAnEmptyVolumeServesBothShards() throws Exception {
    try (Pods pods = new Pods(cli.directory, cli.directory.resolve("pods").toUri().toString())) {
      cli.shell("cp store/key key").succeeds();
      pods.start(0);
      pods.awaitSettled();

      assertThat(pods.status().shards()).hasSize(2);
      for (String bucket : List.of("first", "second")) {
        assertThat(pods.get(0).remote(cli).run("get", bucket + "/name").succeeds().out())
            .isEqualTo(bucket + "\n");
      }
    }
  }
}
