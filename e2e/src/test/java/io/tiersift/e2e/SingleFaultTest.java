package io.tiersift.e2e;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import io.tiersift.objectstore.ObjectStore;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/** Faults that once lost backups or stopped the store, with real processes, files and servers. */
@Tag("slow")
class SingleFaultTest {
  private Cli cli;
  private Path input;

  @BeforeEach
  void setUp(@TempDir Path directory) throws Exception {
    cli = new Cli(directory);
    input = cli.noise("input", 1, 1 << 20);
  }

  private void flip(String directory, String namePattern, int offset) throws IOException {
    Path file =
        Cli.filesUnder(cli.store.resolve(directory)).stream()
            .filter(path -> path.getFileName().toString().matches(namePattern))
            .max(Comparator.comparingLong(path -> path.toFile().length()))
            .orElseThrow();
    byte[] bytes = Files.readAllBytes(file);
    bytes[offset] ^= 1;
    Files.write(file, bytes);
  }

  @Test
  void aKilledApplianceWithAFlippedByteInRocksDbsLogKeepsEveryObjectAndSaysSo() throws Exception {
    for (int count : List.of(5, 50)) {
      try (ApplianceProcess appliance = ApplianceProcess.start(cli)) {
        appliance.admin("PUT", "/buckets/bucket", "{}");
        for (int i = 0; i < count; i++) {
          appliance
              .request("PUT", "/bucket/" + count + "-" + i)
              .body("text " + i)
              .send()
              .is(200, "");
        }
      }
    }
    flip("catalog", ".*\\.log", 100);

    try (ApplianceProcess appliance = ApplianceProcess.start(cli)) {
      appliance.job("{\"kind\": \"clean\", \"all\": true}");
      assertThat(appliance.job("{\"kind\": \"check\", \"readData\": true}").get("objects").asInt())
          .isEqualTo(55);
      assertThat(Files.readString(appliance.log()))
          .contains("mended: the catalog's database got its last transactions back");
      assertThat(appliance.request("GET", "/_/metrics").send().body())
          .contains("tiersift_events_total{kind=\"mended\"} 1");
    }
  }

  @Test
  void aCommandThatMeetsADamagedCatalogOrTableMendsItAndGoesOn() throws Exception {
    cli.run("put", input, "b/k").succeeds();
    flip("catalog", ".*\\.sst", 20);
    flip("active/meta", ".*", 50);
    Cli.Result get = cli.run("get", "b/k");
    assertThat(get.status()).as(get.err()).isZero();
    assertThat(get.outFile()).hasSameBinaryContentAs(input);
    assertThat(get.err()).contains("rebuilt from its log", "mended: active: the table at byte 0");
    cli.run("check", "--read-data").succeeds();

    Cli.Result check = cli.shell("rm -r store/log && $T check");
    assertThat(check.status()).isEqualTo(3);
    assertThat(check.out()).contains("repaired: the catalog's log was written anew");
  }

  @Test
  void damageThatAGetHasMetIsReportedUntilTheNextBackupHealsIt() throws Exception {
    cli.run("put", input, "b/old").succeeds();
    flip("active/data", ".*", 50);
    cli.run("get", "b/old").failsWith(1, "is corrupt");
    for (String command : List.of("check", "scrub")) {
      Cli.Result result = cli.run(command);
      result.failsWith(1, "1 damaged object");
      assertThat(result.out()).contains("damaged object: b/old");
    }

    Cli.Result put = cli.run("put", input, "b/new");
    assertThat(put.status()).isZero();
    assertThat(put.err()).startsWith("tiersift: mended: ");
    cli.assertReadsBack("b/old", input);
    cli.run("check", "--read-data").succeeds();
  }

  @Test
  void aFolderBackupReadsAgainTheFilesWhoseChunksAreLost() throws Exception {
    cli.shell("mkdir folder && mv input folder").succeeds();
    cli.awaitSettled("folder");
    cli.run("put", "folder", "b/old").succeeds();
    flip("active/data", ".*", 50_000);
    assertThat(cli.run("scrub").status()).isOne();
    assertThat(cli.run("put", "folder", "b/new").err()).contains("all files were read again");
    cli.shell("$T get b/old out --extract && cmp out/input folder/input && $T check --read-data")
        .succeeds();
  }

  @Test
  void aStoreThatLostBothCopiesOfItsCatalogSaysSoEverywhereUntilThatIsAccepted() throws Exception {
    cli.shell(
            "$T put input b/old && cp -R store/catalog store/log . && $T put /dev/null b/lost && rm -r store/catalog store/log && mv catalog log store")
        .succeeds();
    Cli.Result listing = cli.run("ls");
    listing.failsWith(3, "may be incomplete", "--accept-loss");
    assertThat(listing.out()).contains("b/old");
    cli.run("clean").failsWith(1, "may be incomplete");

    try (ApplianceProcess appliance = ApplianceProcess.start(cli)) {
      Cli remote = appliance.remote(cli);
      remote.run("ls").failsWith(3, "may be incomplete");
      assertThat(
              appliance.admin("GET", "/integrity", "").at("/store/catalogComplete").asBoolean(true))
          .isFalse();
      await()
          .untilAsserted(
              () ->
                  assertThat(appliance.request("GET", "/_/metrics").send().body())
                      .contains("tiersift_catalog_incomplete 1"));
      assertThat(Files.readString(appliance.log())).contains("catalog_incomplete");
      appliance.request("DELETE", "/b/old").send().is(500, "may be incomplete");
      remote.run("check", "--accept-loss").failsWith(2, "goes with --repair");
      assertThat(remote.run("check", "--repair", "--accept-loss").status()).isEqualTo(3);
      remote.run("clean").succeeds();
      remote.assertReadsBack("b/old", input);
    }
  }

  @Test
  void aLackOfFileDescriptorsIsNamedAndCostsNoIndex() throws Exception {
    cli.noise("large", 2, 40 << 20);
    cli.run("put", "large", "b/k").succeeds();
    String identity = Files.readString(cli.store.resolve("active/index/IDENTITY"));
    cli.shell("ulimit -n 128 && $T get b/k").failsWith(1, "ulimit -n");
    // Inherited descriptors leave just enough for the libraries, and then one more each time.
    int libraries = Cli.filesUnder(Cli.LAUNCHER.resolveSibling("../cli/target/lib")).size();
    List<String> errors = new ArrayList<>();
    for (int free = libraries + 11; free < libraries + 24; free++) {
      errors.add(
          cli.shell(
                  "ulimit -n 400; for _ in $(seq %d); do exec {taken}</dev/null; done; $T get b/k"
                      .formatted(400 - free))
              .err());
    }
    assertThat(errors)
        .allMatch(
            error ->
                error.isEmpty()
                    || (error.contains("Too many open files") && !error.contains("rebuil")))
        .anyMatch(error -> error.contains("active/index"));
    assertThat(cli.store.resolve("active/index/IDENTITY")).hasContent(identity);
  }

  @Test
  void aDiskWithNoFreeByteAndNoReserveCanStillBeRead() throws Exception {
    Files.writeString(
        cli.directory.resolve("steps"),
        """
        set -eo pipefail
        mkdir disk && mount -t tmpfs -o size=64m none disk
        export TIERSIFT_STORE=disk/store
        $T put input b/kept && $T put /dev/null b/removed && $T put /dev/null b/later
        cat /dev/zero >disk/other || true
        $T rm b/removed
        rm -f disk/store/reserve
        cat /dev/zero >>disk/other || true
        $T ls | grep b/kept
        $T get b/kept | cmp - input
        if $T rm b/later 2>refusal; then exit 1; fi
        truncate -s -4M disk/other
        $T rm b/later && $T clean && $T check --read-data
        """);
    Cli.Result result = cli.shell("unshare --map-root-user --mount bash steps");
    assertThat(result.status()).as(result.err()).isZero();
    assertThat(Files.readString(cli.directory.resolve("refusal")))
        .hasLineCount(1)
        .contains("Free a few MiB");
  }

  @ParameterizedTest
  @EnumSource
  void aMoveComparesTheChecksumOfWhatItWouldRelyOn(Cloud cloud) throws Exception {
    Cloud.Prefix unit = cloud.newPrefix();
    cli.run("cloud", "add", "unit", unit.url()).succeeds();
    cli.shell("$T put input b/first && $T cp b/first b/second && $T move b/first --to unit")
        .succeeds();
    ObjectStore.Entry container = unit.list("data/").getFirst();
    try (ObjectStore bucket = unit.open()) {
      bucket.delete(List.of(container.key()));
      bucket.create(container.key(), new byte[(int) container.sizeBytes()]);
    }
    Cli.Result move = cli.run("move", "b/second", "--to", "unit");
    assertThat(move.status()).as(move.err()).isZero();
    assertThat(move.err()).contains("mended: unit: ");
    cli.run("clean", "--all").succeeds();
    cli.assertReadsBack("b/first", input);
    cli.run("check", "--unit", "unit", "--sample", "100%").succeeds();
  }
}
