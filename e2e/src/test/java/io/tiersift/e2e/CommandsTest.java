package io.tiersift.e2e;

import static io.tiersift.e2e.Cli.number;
import static org.assertj.core.api.Assertions.assertThat;

import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.Parameter;
import org.junit.jupiter.params.ParameterizedClass;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Each test runs on an embedded store, and through an appliance. */
@ParameterizedClass
@ValueSource(booleans = {false, true})
class CommandsTest {
  @Parameter boolean remote;
  private ApplianceProcess appliance;
  private Cli cli;
  private Path file;

  @BeforeEach
  void setUp(@TempDir Path directory) throws Exception {
    cli = new Cli(directory);
    file = cli.noise("input", 1, 700_000);
    if (remote) {
      appliance = ApplianceProcess.start(cli);
      cli = appliance.remote(cli);
    }
  }

  @AfterEach
  void stop() throws Exception {
    if (remote) {
      appliance.close();
    }
  }

  @Test
  void putTakesAFileAPipeOrACommand() throws Exception {
    assertThat(number(cli.run("put", file, "b/file", "--json").json(), "storedBytes"))
        .isGreaterThan(700_000);
    cli.shell("cat input | $T put - b/pipe").succeeds();
    assertThat(
            number(
                cli.run("--json", "put", "b/command", "--", "cat", "-u", "--", file).json(),
                "storedBytes"))
        .isZero();
    for (String name : List.of("b/file", "b/pipe", "b/command")) {
      cli.assertReadsBack(name, file);
    }
  }

  @Test
  void aCommandThatFailsStoresNothingAndItsArgumentsStaySecret() throws Exception {
    cli.run("put", file, "b/dump").succeeds();
    Cli.Result result =
        cli.run("put", "b/dump", "--", "sh", "-c", "head -c 1048576 /dev/zero; exit 1", "password");
    result.failsWith(1, "sh exited with status 1", "nothing was stored");
    assertThat(result.err()).doesNotContain("password");
    cli.run("put", "b/dump", "--", "no-such-program").failsWith(1, "cannot run no-such-program");
    cli.assertReadsBack("b/dump", file);
  }

  @Test
  void getWritesAFileOrIntoADirectory() throws Exception {
    cli.run("put", file, "b/dir/name").succeeds();
    cli.shell("mkdir into && echo old >secret && chmod 600 secret").succeeds();
    cli.run("get", "b/dir/name", "into").succeeds();
    cli.run("get", "b/dir/name", "secret").succeeds();
    assertThat(
            cli.shell("cmp input into/name && cmp input secret && stat -c %a secret")
                .succeeds()
                .out())
        .isEqualTo("600\n");
    cli.shell("$T get b/dir/name >/dev/full").failsWith(1, "standard output", "No space");
    cli.run("get", "b/dir/name", "missing/file").failsWith(1, "missing: no such file or directory");
  }

  @Test
  @Tag("slow")
  void getReportsTheAmplificationThatACleanThenEnds() throws Exception {
    cli.run("put", file, "b/whole").succeeds();
    cli.shell("head -c 175000 input | $T put - b/quarter").succeeds();
    Map<String, Object> before = cli.run("get", "b/quarter", "out", "--json").json();
    cli.run("rm", "b/whole").succeeds();
    cli.run("clean", "--all", "--layout", remote ? "owner" : "arrival").succeeds();
    Map<String, Object> after = cli.run("get", "b/quarter", "out", "--json").json();

    assertThat((Double) before.get("containerAmplification")).isBetween(3.9, 4.2);
    assertThat((Double) before.get("readAmplification")).isBetween(1.0, 1.8);
    assertThat((Double) after.get("containerAmplification")).isBetween(0.99, 1.01);
    assertThat(number(after, "fetchedBytes")).isBetween(175_000L, 176_000L);
  }

  @Test
  void listsCopiesRemovesAndAccounts() throws Exception {
    cli.run("put", file, "b/one").succeeds();
    cli.run("cp", "b/one", "c/two").succeeds();
    assertThat(cli.run("ls", "c", "--json").jsonRows())
        .singleElement()
        .satisfies(
            row ->
                assertThat(List.of(row.get("name"), row.get("size"), row.get("tier")))
                    .isEqualTo(List.of("c/two", 700_000, "active")));
    assertThat(cli.run("ls").succeeds().out())
        .hasLineCount(2)
        .contains("683.6 KiB  active      b/one");
    cli.run("rm", "b/one", "c/two").succeeds();
    assertThat(cli.run("ls", "--json").jsonRows()).isEmpty();
    assertThat(number(cli.run("df", "--json").jsonRows().getFirst(), "deadBytes"))
        .isGreaterThan(700_000);
    assertThat(cli.run("clean", "--dry-run").succeeds().out()).contains("delete", "would free");
    assertThat(cli.run("clean", "--json").json())
        .containsKeys("copiedBytes", "wanDownloadBytes", "wanUploadBytes")
        .satisfies(clean -> assertThat(number(clean, "freedBytes")).isGreaterThan(700_000))
        .satisfies(
            clean -> assertThat(number((Map<?, ?>) clean.get("phases"), "mark")).isNotNegative());
  }

  @Test
  void namesAreTheSameInEveryLocaleAndStayText() throws Exception {
    String name = "$'b/\\xc3\\xa9\\n\\e[2J\"'";
    cli.with("LC_ALL", "C").shell("$T put " + name + " -- printenv LC_ALL").succeeds();
    assertThat(cli.with("LC_ALL", "C.UTF-8").shell("$T get " + name).succeeds().out())
        .isEqualTo("C\n");
    assertThat(cli.run("ls").succeeds().out()).endsWith("b/é\\n\\u001b[2J\"\n");
    assertThat(cli.run("ls", "--json").jsonRows().getFirst().get("name"))
        .isEqualTo("b/é\n\033[2J\"");
    cli.shell("$T put input $'b/\\xff'").failsWith(2, "not valid UTF-8");
  }

  /** The launcher goes on without a cache whose training has failed, so nothing else would tell. */
  @Test
  void commandsStartFromTheirAheadOfTimeCaches() throws Exception {
    Cli logging = cli.with("TIERSIFT_JAVA_OPTS", "-Xlog:class+load");
    for (String command : List.of("put", "move")) {
      assertThat(logging.run(command, "--help").succeeds().out().lines())
          .as(command)
          .anyMatch(line -> line.endsWith("io.tiersift.cli.Main source: shared objects file"));
    }
  }

  @Test
  void aSmallHeapIsTheUsersToChoose() throws Exception {
    cli.with("TIERSIFT_JAVA_OPTS", "-Xmx64m").run("put", "/dev/null", "b/empty").succeeds();
  }

  @ParameterizedTest
  @CsvSource({"2GiB, Serial", "4096Mi, G1"})
  @Tag("slow")
  void theMemoryBudgetChoosesTheAppliancesCollector(String memory, String collector)
      throws Exception {
    Cli.Result help =
        cli.with("TIERSIFT_MEMORY", memory)
            .with("TIERSIFT_JAVA_OPTS", "-Xlog:gc")
            .run("serve", "--help");
    assertThat(help.succeeds().out()).contains("Using " + collector);
  }

  @Test
  void aWrongMemoryBudgetIsRefused() throws Exception {
    for (String memory :
        List.of("2", "1.5GiB", "2GB", "100MiB", "0x9G", "99999999999999999999G", "$(x)")) {
      cli.with("TIERSIFT_MEMORY", memory).run("ls").failsWith(2, "TIERSIFT_MEMORY must be");
    }
  }

  @Test
  void wrongUsageIsExitCodeTwo() throws Exception {
    cli.run("put", file).failsWith(2, "put takes SOURCE NAME", "tiersift put --help");
    cli.run("put", file, "no-bucket").failsWith(2, "bucket/key");
    cli.run("move", "b/k").failsWith(2, "--to");
    cli.run("cloud", "add", "unit", "http://wrong").failsWith(2, "s3://bucket/prefix");
    assertThat(cli.run().status()).isEqualTo(2);
    assertThat(cli.run("claen").err()).contains("tiersift clean");
    assertThat(cli.run("cloud", "add", "--help").succeeds().out()).contains("UNIT URL");
  }

  @Test
  void takesAnObjectToAUnitAndBack() throws Exception {
    String url = cli.directory.resolve("unit").toUri().toString();
    cli.run("put", file, "b/k").succeeds();
    assertThat(cli.run("cloud", "add", "unit", url).succeeds().out())
        .contains("Conditional writes work");
    cli.run("cloud", "add", "unit", url).failsWith(1, "already exists");
    assertThat(number(cli.run("estimate", "b/", "--to", "unit", "--json").json(), "uploadBytes"))
        .isGreaterThan(700_000);
    cli.run("move", "b/k", "--to", "typo").failsWith(1, "no unit named typo");
    assertThat(cli.run("move", "b/k", "--to", "unit", "--method", "seed").succeeds().out())
        .contains("by seeding");
    cli.shell(
            "$T clean && $T clean --unit unit --all --chunk-level wan --egress-budget 1G && $T key rotate && $T key export | cmp - store/key")
        .succeeds();
    assertThat(cli.run("recall", "b/k").succeeds().out()).contains("downloading 68");
    cli.run("recover", url).failsWith(1, "already has that unit");
    cli.run("cloud", "rm", "unit").succeeds();
    cli.run("cloud", "rm", "unit").failsWith(1, "no unit named unit");
    assertThat(cli.run("cloud", "ls", "--json").jsonRows()).isEmpty();
    assertThat(cli.run("check", "--read-data", "--json").json()).containsEntry("intact", true);
  }

  @Test
  @Tag("slow")
  void recoversAnotherStoresUnit() throws Exception {
    cli.shell(
            """
    set -e; $T put input b/own
    other() { TIERSIFT_SERVER= $T --store other --key-file store/key "$@"; }
    other put input b/k; other cloud add unit file://$PWD/unit; other move b/k --to unit
    $T recover file://$PWD/unit
    """)
        .succeeds();
    cli.assertReadsBack("b/k", file);
  }

  @Test
  void aFlippedByteInAContainer() throws Exception {
    cli.run("put", file, "b/k").succeeds();
    Path container = Cli.filesUnder(cli.store.resolve("active/data")).getFirst();
    byte[] whole = Files.readAllBytes(container);
    byte[] flipped = whole.clone();
    flipped[600_000] ^= 1;
    Files.write(container, flipped);
    cli.run("get", "b/k", "restored")
        .failsWith(1, "cannot read b/k", container.getFileName() + " is corrupt");
    assertThat(cli.directory.toFile().list())
        .noneMatch(name -> name.contains("restored") || name.endsWith(".partial"));
    Cli.Result check = cli.run("check", "--read-data");
    check.failsWith(1, "1 damaged object");
    assertThat(check.out()).contains("damaged object: b/k");
    Files.write(container, whole);
    cli.assertReadsBack("b/k", file);
  }
}
