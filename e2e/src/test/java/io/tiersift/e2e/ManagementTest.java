package io.tiersift.e2e;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;

import java.nio.file.Files;
import java.nio.file.Path;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import software.amazon.awssdk.core.sync.RequestBody;
import software.amazon.awssdk.services.s3.S3Client;
import software.amazon.awssdk.services.s3.model.S3Exception;

/** Running an appliance by its commands, as docs/running.md does. */
class ManagementTest {
  private Cli local;

  @BeforeEach
  void setUp(@TempDir Path directory) {
    local = new Cli(directory);
  }

  @Test
  void theFirstStatusOfAHealthyApplianceWithAUnitIsSafe() throws Exception {
    local.run("cloud", "add", "archive", local.directory.resolve("unit").toUri()).succeeds();

    try (ApplianceProcess appliance = ApplianceProcess.start(local)) {
      Cli cli = appliance.remote(local);
      cli.run("check").succeeds();

      assertThat(cli.run("status", "--json").json()).containsEntry("verdict", "safe");
    }
  }

  @Test
  void settingsThatWereMadeWithoutAnApplianceHoldOnceItServes() throws Exception {
    String secret =
        (String)
            local.run("access-key", "add", "team", "--bucket", "pg", "--json").json().get("secret");
    local
        .shell(
            """
            for day in 1 2 3; do echo $day | $T put - pg/$day; done
            $T bucket create other && $T bucket set pg --quota 1KiB --expect-every 1d
            $T policy add thin pg --expire --keep-last 2 --older-than 0
            $T schedule add verify @weekly check --read-data --time-zone Europe/Berlin
            """)
        .succeeds();
    assertThat(
            local
                .shell("$T policy add x pg --expire --keep-last 1 --older-than 0 --dry-run")
                .succeeds()
                .out())
        .isEqualTo("remove  pg/1\nremove  pg/2\nWould remove 2 objects now, and keep 1.\n");

    try (ApplianceProcess appliance = ApplianceProcess.start(local);
        S3Client s3 = appliance.s3("team", secret).build()) {
      Cli cli = appliance.remote(local);
      assertThat(appliance.job("{\"kind\": \"policies\"}").get("expired").asInt()).isOne();
      assertThat(cli.run("job", "ls").succeeds().out()).containsPattern("policies +succeeded");
      assertThat(cli.run("job", "show", 1).succeeds().out()).containsPattern("expired +1");
      assertThat(cli.run("schedule", "ls").succeeds().out())
          .containsPattern("verify +check +@weekly Europe/Berlin");
      assertThat(cli.run("policy", "ls").succeeds().out())
          .contains("remove them at an age of 0d, but keep 2 last");

      assertThatThrownBy(
              () ->
                  s3.putObject(
                      put -> put.bucket("pg").key("big"), RequestBody.fromBytes(new byte[2000])))
          .isInstanceOfSatisfying(
              S3Exception.class,
              e -> assertThat(e.awsErrorDetails().errorCode()).isEqualTo("QuotaExceeded"))
          .hasMessageContaining("past its quota of 1.0 KiB");
      s3.deleteObject(delete -> delete.bucket("pg").key("2"));
      Cli team = cli.with("TIERSIFT_ACCESS_KEY", "team").with("TIERSIFT_SECRET_KEY", secret);
      assertThat(team.run("bucket", "ls", "--json").jsonRows())
          .singleElement()
          .satisfies(it -> assertThat(Cli.number(it, "quotaBytes")).isEqualTo(1024));
      team.run("access-key", "ls").failsWith(1, "root credentials");

      cli.run("access-key", "add", "team", "--bucket", "*").failsWith(1, "--replace");
      cli.run("access-key", "add", "team", "--bucket", "other", "--replace").succeeds();
      assertThat(team.run("bucket", "ls", "--json").succeeds().out()).doesNotContain("pg");
      cli.run("access-key", "rm", "team").succeeds();
      team.run("bucket", "ls").failsWith(1, "refused the credentials");
      cli.run("access-key", "rm", "team").failsWith(1, "no access key named team");
      cli.run("access-key", "add", "teams", "--bucket", "team-*")
          .failsWith(3, "no bucket can be named 'team-*'");
      cli.run("policy", "add", "age", "pg", "--to", "none", "--older-than", "0")
          .failsWith(3, "no unit named none");

      appliance.process().destroy();
      assertThat(appliance.process().waitFor()).isZero();
    }
  }

  @Test
  void statusNamesAMissingBackupAFailingPolicyAndCompressedUploads() throws Exception {
    try (ApplianceProcess appliance = ApplianceProcess.start(local)) {
      Cli cli = appliance.remote(local);
      cli.shell(
              """
              $T replication set "file://$PWD/replica" && $T cloud add archive "file://$PWD/unit"
              seq 500000 | gzip | $T put - pg/monday.gz && $T replication wait && $T check
              """)
          .succeeds();
      await().untilAsserted(() -> assertThat(cli.run("status").status()).isZero());
      assertThat(cli.run("status").out())
          .contains("nothing is failing", "pg/monday.gz is compressed");

      cli.shell(
              """
              seq 500000 | $T put - pg/tuesday && $T bucket set pg --expect-every 1s
              $T policy add age pg --to archive --older-than 0 && mv unit unmounted
              """)
          .succeeds();
      String job = appliance.admin("POST", "/jobs", "{\"kind\": \"policies\"}").get("id").asText();
      assertThat(
              appliance
                  .admin("GET", "/jobs/" + job + "?waitMillis=30000", "")
                  .get("state")
                  .asText())
          .isEqualTo("FAILED");
      await()
          .untilAsserted(
              () ->
                  assertThat(cli.run("status").out())
                      .startsWith("Your data is at risk.")
                      .contains(
                          "Bucket pg expects a backup every 1s",
                          "The policies were not all applied")
                      .doesNotContain("compressed"));
      assertThat(cli.run("status").status()).isOne();

      cli.run("webhook", "test").failsWith(1, "there is no webhook");
      // The appliance stands in for a receiver that refuses.
      assertThat(
              cli.shell("echo $TIERSIFT_SERVER/hook/secret-path | $T webhook set").succeeds().out())
          .isEqualTo("The webhook is at 127.0.0.1.\n");
      cli.run("webhook", "test").failsWith(1, "the webhook at 127.0.0.1 answered HTTP 403");
    }
  }

  @Test
  void anExportedConfigurationSetsAnotherApplianceUp() throws Exception {
    local
        .shell(
            """
            echo secret-of-team | $T access-key add team --bucket pg --secret-stdin
            $T bucket create pg --protect 30d --quota 1GiB
            $T policy add thin pg --expire --keep-daily 7 --older-than 2w
            $T schedule add verify '0 3 * * 0' check
            $T schedule rm scrub && $T config export >settings.yaml
            """)
        .succeeds();
    String exported = Files.readString(local.directory.resolve("settings.yaml"));
    assertThat(exported).contains("protect: \"30d\"").doesNotContain("secret-of");

    try (ApplianceProcess appliance =
        ApplianceProcess.start(new Cli(Files.createDirectory(local.directory.resolve("other"))))) {
      Cli cli = appliance.remote(local).with("TEAM_SECRET", "another-secret");
      String before = cli.run("config", "export").succeeds().out();
      cli.run("config", "apply", "settings.yaml")
          .failsWith(2, "accessKeys.team: a new key needs secretFrom");
      cli.shell("sed -i '/^  team:/a \\    secretFrom: TEAM_SECRET' settings.yaml").succeeds();
      Cli.Result pasted = cli.shell("sed s/TEAM_SECRET/pasted/ settings.yaml | $T config apply -");
      pasted.failsWith(2, "accessKeys.team: the environment variable", "is not set");
      assertThat(pasted.err()).doesNotContain("pasted");
      assertThat(cli.run("config", "apply", "settings.yaml", "--dry-run").succeeds().out())
          .contains("add     buckets.pg", "remove  schedules.scrub");
      assertThat(cli.run("config", "export").out()).isEqualTo(before);

      cli.run("config", "apply", "settings.yaml").succeeds();
      assertThat(cli.run("config", "export").out()).isEqualTo(exported);
      assertThat(cli.shell("$T config export | $T config apply -").succeeds().out())
          .contains("as the file says");
      cli.shell("$T config export | sed s/30d/7d/ | $T config apply -")
          .failsWith(2, "can only be lengthened");

      cli.shell("$T config export | sed /WRITE/d | $T config apply -").succeeds();
      Cli team =
          cli.with("TIERSIFT_ACCESS_KEY", "team").with("TIERSIFT_SECRET_KEY", "another-secret");
      team.run("ls", "pg/").succeeds();
      team.run("put", "/dev/null", "pg/new").failsWith(1, "may not write");
    }
  }
}
