package io.tiersift.e2e;

import static io.tiersift.e2e.Cli.number;
import static org.assertj.core.api.Assertions.assertThat;

import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class CommandsTest {
  private Cli cli;
  private Path file;

  @BeforeEach
  void setUp(@TempDir Path directory) throws Exception {
    cli = new Cli(directory);
    file = cli.noise("input", 1, 700_000);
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

  @Test
  void globalOptionsGoBeforeOrAfterTheCommand() throws Exception {
    cli.run("--store", "other", "--key-file", "my.key", "put", file, "b/k").succeeds();
    assertThat(cli.run("ls", "--store", "other", "--key-file", "my.key", "--json").jsonRows())
        .hasSize(1);
    cli.with("TIERSIFT_STORE", "")
        .with("XDG_DATA_HOME", cli.directory + "/data")
        .run("put", file, "b/k")
        .succeeds();
    assertThat(cli.directory.resolve("data/tiersift/key")).exists();
    assertThat(cli.store).doesNotExist();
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
  void aSecondProcessIsToldThatTheStoreIsBusyUntilTheFirstDies() throws Exception {
    Process first = cli.command("put", "-", "b/slow").start();
    try {
      // Returns once most of it has been read, so the store is open by then.
      first.getOutputStream().write(new byte[4 << 20]);
      cli.run("ls").failsWith(1, "in use by another process");
    } finally {
      first.destroyForcibly().waitFor();
    }
    assertThat(cli.run("ls", "--json").jsonRows()).isEmpty();
  }
}
