package io.tiersift.e2e;

import static org.assertj.core.api.Assertions.assertThat;

import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.Parameter;
import org.junit.jupiter.params.ParameterizedClass;
import org.junit.jupiter.params.provider.ValueSource;

/**
 * The commands on folders: embedded, and through an appliance as its root and with a bucket's key.
 */
@ParameterizedClass
@ValueSource(strings = {"embedded", "root", "limited"})
@Tag("slow")
class FolderTest {
  @Parameter String access;
  private ApplianceProcess appliance;
  private Cli admin;
  private Cli cli;

  @BeforeEach
  void setUp(@TempDir Path directory) throws Exception {
    admin = new Cli(directory);
    if (!access.equals("embedded")) {
      appliance = ApplianceProcess.start(admin);
      admin = appliance.remote(admin);
    }
    cli = admin;
    if (access.equals("limited")) {
      appliance.admin(
          "PUT",
          "/keys/own",
          "{\"secret\":\"its-own-secret\",\"buckets\":[\"b\"],\"permissions\":[\"READ\",\"WRITE\",\"DELETE\"]}");
      cli =
          admin.with("TIERSIFT_ACCESS_KEY", "own").with("TIERSIFT_SECRET_KEY", "its-own-secret\n");
    }
    cli.shell("mkdir -p in/d && for i in {1..30}; do head -c 400000 /dev/urandom > in/d/$i; done")
        .succeeds();
    cli.awaitSettled("in");
  }

  @AfterEach
  void stop() throws Exception {
    if (appliance != null) {
      appliance.close();
    }
  }

  @Test
  void aFolderIsStoredBrowsedRestoredAndThinnedOut() throws Exception {
    cli.shell("touch in/x.tmp && mkdir in/odd && touch in/odd/{$'\\xfe',$'a\\nb',$'\\xc3\\xa9'}")
        .succeeds();
    cli.awaitSettled("in");
    assertThat(
            cli.with("LC_ALL", "C").run("put", "in", "b/1", "--exclude", "*.tmp", "--json").json())
        .containsEntry("readFiles", 33);
    cli.shell("rm in/x.tmp in/d/9 && echo more >> in/d/17").succeeds();
    assertThat(cli.run("put", "in", "b/2", "--json").json())
        .containsEntry("readFiles", 1)
        .containsEntry("unchangedFiles", 31);

    assertThat(cli.run("ls", "b/2", "--contents", "--path", "odd").succeeds().out())
        .hasLineCount(4)
        .contains("odd/\\xfe", "odd/a\\nb", "odd/é");
    assertThat(cli.run("ls", "b/2", "--contents", "--json").jsonRows().getLast().get("pathBase64"))
        .isEqualTo("b2RkL/4=");
    cli.shell(
            "LC_ALL=C.UTF-8 $T get b/2 out --extract && diff -r in out && mkdir gnu && $T get b/2 | tar -x -C gnu && diff -r in gnu")
        .succeeds();
    cli.run("get", "b/1", "out", "--extract", "--path", "d/17").failsWith(3, "d/17", "--overwrite");
    cli.run("get", "b/1", "out", "--extract", "--path", "none").failsWith(1, "b/1 has no none");

    cli.run("rm", "b/", "--keep-last", "0").failsWith(2, "must keep something");
    assertThat(cli.run("rm", "b", "--keep-daily", "1", "--dry-run", "--json").json())
        .containsEntry("removed", List.of("b/1"));
    assertThat(cli.run("rm", "b/", "--keep-last", "1", "--json").json())
        .containsEntry("removed", List.of("b/1"));
    admin.run("clean", "--all").succeeds();
    cli.shell("$T get b/2 last --extract && diff -r in last && rm -r in out gnu last").succeeds();
    cli.run("put", "in", "b/3").failsWith(1, "in");
  }

  @Test
  void aBackupAfterARepairIsWhole() throws Exception {
    cli.run("put", "in", "b/1").succeeds();
    cli.shell("ls -tr $(find store -path '*/data/*' -size +3M) | sed -n 1p | xargs rm").succeeds();
    assertThat(admin.run("check", "--repair").status()).isNotZero();
    cli.run("put", "in", "b/2").failsWith(3, "last backup is damaged");
    cli.shell("$T get b/2 out --extract && diff -r in out").succeeds();
  }

  @Test
  void oneFileOfAUnitCostsLittleMoreThanItsSize() throws Exception {
    try (CountingProxy link = new CountingProxy(Cloud.S3.endpoint())) {
      admin.run("cloud", "add", "unit", Cloud.S3.newPrefix().urlThrough(link.url())).succeeds();
      cli.shell("$T put in b/own && $T put b/foreign -- tar -c -C in .").succeeds();
      admin.run("move", "b/", "--to", "unit").succeeds();
      for (String name : List.of("own", "foreign")) {
        link.reset();
        cli.shell("$T get b/%1$s %1$s --extract --path d/5 && cmp in/d/5 %1$s/d/5".formatted(name))
            .succeeds();
        assertThat(link.downloadedBytes.sum()).isBetween(400_000L, 1_500_000L);
      }
    }
  }
}
