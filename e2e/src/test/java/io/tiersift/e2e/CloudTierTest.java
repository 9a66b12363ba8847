package io.tiersift.e2e;

import static io.tiersift.e2e.Cli.number;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.withinPercentage;

import io.tiersift.objectstore.ObjectStore;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

class CloudTierTest {
  private Cli cli;
  private Path file;

  @BeforeEach
  void setUp(@TempDir Path directory) throws Exception {
    cli = new Cli(directory);
    file = cli.noise("input", 1, 6 << 20);
    cli.run("put", file, "b/k").succeeds();
  }

  @ParameterizedTest
  @EnumSource
  @Tag("slow")
  void aBucketAndTheKeyRebuildAStoreAndFenceTheOldOne(Cloud cloud) throws Exception {
    Cloud.Prefix bucket = cloud.newPrefix();
    assertThat(cli.run("cloud", "add", "archive", bucket.url()).succeeds().out())
        .contains("Conditional writes work", "key export");
    assertThat(cli.run("move", "b/", "--to", "archive", "--method", "seed", "--json").json())
        .containsEntry("method", "seed");
    cli.shell("$T key export stale.key && $T key rotate && $T key export >copy.key").succeeds();

    Cli heir = cli.with("TIERSIFT_STORE", "heir");
    heir.run("cloud", "add", "archive", bucket.url(), "--store", "other")
        .failsWith(1, "already holds a unit", "recover");
    heir.run("recover", bucket.url(), "--key-file", "stale.key")
        .failsWith(1, "key does not open the unit");
    try (CountingProxy wan = new CountingProxy(cloud.endpoint())) {
      assertThat(
              heir.run("recover", bucket.urlThrough(wan.url()), "--key-file", "copy.key", "--json")
                  .json())
          .containsEntry("objects", 1);
      assertThat(wan.requests).isNotEmpty().noneMatch(line -> line.matches(".*data(/|%2F).*"));
      cli.run("clean", "--unit", "archive").failsWith(1, "another store has taken over");

      heir.shell("cp copy.key heir/key").succeeds();
      heir.run("cloud", "rm", "archive").failsWith(1, "still holds objects");
      assertThat(heir.run("recall", "b/k").succeeds().out()).contains("downloading 6.0 MiB");
      heir.run("cloud", "rm", "archive").succeeds();
    }
    assertThat(bucket.list("")).extracting(ObjectStore.Entry::key).containsExactly("head");
    heir.assertReadsBack("b/k", file);
  }

  @ParameterizedTest
  @EnumSource
  @Tag("slow")
  void aCutConnectionAndAMissingContainerHaveTheirOwnMessages(Cloud cloud) throws Exception {
    Cloud.Prefix bucket = cloud.newPrefix();
    try (CountingProxy wan = new CountingProxy(cloud.endpoint());
        ObjectStore direct = bucket.open()) {
      cli.run("cloud", "add", "unit", bucket.urlThrough(wan.url())).succeeds();
      cli.shell("$T move b/k --to unit && $T clean").succeeds();
      wan.cutAfterBytes = 100_000;
      cli.run("recall", "b/k").failsWith(1, "cut in mid-transfer");
      wan.cutAfterBytes = Long.MAX_VALUE;
      cli.assertReadsBack("b/k", file);

      String key = bucket.list("data/").getFirst().key();
      direct.delete(List.of(key));
      cli.run("recall", "b/k").failsWith(1, key + " is missing");
      assertThat(cli.run("ls", "--json").jsonRows().getFirst().get("tier")).isEqualTo("unit");
    }
  }

  @Test
  @Tag("slow")
  void estimatesCostsAndPacesAMove() throws Exception {
    cli.run("cloud", "add", "unit", cli.directory.resolve("unit").toUri() + "?price-storage=1024")
        .succeeds();
    Map<String, Object> estimate = cli.run("estimate", "b", "--to", "unit", "--json").json();
    assertThat(cli.run("estimate", "b/k", "--to", "unit").succeeds().out())
        .contains("would free 6.1 MiB", "$6.05 a month");

    cli.run("move", "b/k", "--to", "unit", "--bandwidth", "fast").failsWith(2, "such as 4096");
    long start = System.nanoTime();
    Map<String, Object> move =
        cli.run("move", "b/k", "--to", "unit", "--bandwidth", "2MiB", "--json").json();
    assertThat(Duration.ofNanos(System.nanoTime() - start)).isGreaterThan(Duration.ofMillis(2700));
    assertThat(number(move, "uploadedBytes"))
        .isCloseTo(number(estimate, "uploadBytes"), withinPercentage(1));
    assertThat(number(cli.run("clean", "--json").json(), "freedBytes"))
        .isCloseTo(number(estimate, "freedBytes"), withinPercentage(1));
    cli.run("cp", "b/k", "b/copy").succeeds();
    assertThat(cli.run("df").succeeds().out())
        .containsPattern("unit +2 +12.0 MiB .* 2.0x +1.0x +\\$6.05 +\\$12.00");
  }

  @Test
  void anExportedKeyIsPrivateAndReplacesNoFile() throws Exception {
    assertThat(
            cli.shell("$T key export copy >/dev/null && cmp copy store/key && stat -c %a copy")
                .succeeds()
                .out())
        .isEqualTo("600\n");
    cli.run("key", "export", file).failsWith(1, "already exists");
    cli.assertReadsBack("b/k", file);
  }

  @ParameterizedTest
  @EnumSource
  @Tag("slow")
  void withoutWorkersTheProviderCopiesLongRunsAndTheWanSplitsTheRest(Cloud cloud) throws Exception {
    try (CountingProxy wan = new CountingProxy(cloud.endpoint())) {
      cli.run(
              "cloud",
              "add",
              "unit",
              cloud.newPrefix().urlThrough(wan.url()) + "&container-size=16MiB")
          .succeeds();
      cli.noise("gone", 2, 3_200_000);
      // One at a time, or the move would give each backup regions of its own.
      cli.shell(
              "set -e; $T rm b/k; $T put b/both -- cat gone input; $T move b/both --to unit;"
                  + " $T put input b/k; $T move b/k --to unit; $T rm b/both; $T clean")
          .succeeds();
      wan.reset();
      String report =
          cli.run("clean", "--unit", "unit", "--all", "--chunk-level", "wan").succeeds().out();
      assertThat(report).contains("copy-chunks-over-wan", "0 B stranded");
      assertThat(report.contains("copy-regions-by-provider")).isEqualTo(cloud != Cloud.GCS);
      assertThat(wan.downloadedBytes.sum() < 1 << 20).as(report).isEqualTo(cloud != Cloud.GCS);
      cli.assertReadsBack("b/k", file);
    }
  }
}
