package io.tiersift.e2e;

import static org.assertj.core.api.Assertions.assertThat;

import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** The commands for buckets and versions, on a store and through an appliance. */
class VersionCommandsTest {
  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void aBucketIsProtectedLosesItsObjectAndGetsItBack(boolean isRemote, @TempDir Path directory)
      throws Exception {
    Cli local = new Cli(directory);
    try (ApplianceProcess appliance = isRemote ? ApplianceProcess.start(local) : null) {
      Cli cli = isRemote ? appliance.remote(local) : local;
      assertThat(cli.run("bucket", "create", "db", "--protect", "30d").succeeds().out())
          .contains("stays for 30d");
      cli.run("bucket", "set", "bd", "--protect", "30d")
          .failsWith(1, "there is no bucket named bd");
      cli.run("bucket", "set", "db", "--protect", "29d").failsWith(1, "can only be lengthened");
      cli.run("bucket", "set", "db", "--protect", "6m").failsWith(2, "such as 30d");

      Files.createDirectory(directory.resolve("tree"));
      Path file = cli.noise("tree/file", 1, 200_000);
      cli.run("put", "tree", "db/k").succeeds();
      Instant then = Instant.now();
      cli.run("put", cli.noise("other", 2, 1000), "db/k").succeeds();
      assertThat(cli.run("rm", "db/k").succeeds().out()).contains("undelete");
      cli.run("get", "db/k").failsWith(1, "has been deleted", "undelete");

      List<Map<?, ?>> versions = cli.run("ls", "--versions", "--json").jsonRows();
      assertThat(versions)
          .<Object>extracting(version -> version.get("deleteMarker"))
          .containsExactly(true, false, false);
      Object first = versions.getLast().get("version");
      cli.run("get", "db/k", "back", "--extract", "--version", first).succeeds();
      assertThat(directory.resolve("back/file")).hasSameBinaryContentAs(file);
      cli.run("rm", "db/k", "--version", first)
          .failsWith(1, "protected bucket", "cannot be removed before");
      Map<?, ?> space = cli.run("df", "--json").jsonRows().getFirst();
      assertThat(Cli.number(space, "oldVersions")).isEqualTo(2);
      assertThat(Cli.number(space, "oldExclusiveBytes")).isBetween(201_000L, 230_000L);
      assertThat(cli.run("estimate", "db/").succeeds().out())
          .contains("Removing 0 objects", "their 2 old versions");

      cli.run("bucket", "clone", "db", "then", "--as-of", "2030-01-01 12:00")
          .failsWith(2, "a zone");
      cli.run("bucket", "clone", "db", "early", "--as-of", "2020-01-01T00:00Z")
          .failsWith(3, "may lack objects");
      cli.run("bucket", "clone", "db", "then", "--as-of", then).succeeds();
      assertThat(cli.run("ls", "--contents", "then/k").succeeds().out()).contains("file");
      cli.run("undelete", "db/k").succeeds();
      cli.assertReadsBack("db/k", directory.resolve("other"));

      cli.run("bucket", "rm", "early").succeeds();
      cli.run("bucket", "rm", "db").failsWith(1, "still holds");
      assertThat(cli.run("bucket", "ls").succeeds().out())
          .contains("protect 30d", "then")
          .doesNotContain("early");
    }
  }
}
