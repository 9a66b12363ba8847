package io.tiersift.e2e;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import io.tiersift.api.admin.Api;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Base64;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/**
 * Real restic and pgBackRest back up, their older objects are moved to a unit, they prune, and the
 * unit is cleaned. So neither repository is whole in the unit or on the disk, which is then lost.
 */
@Tag("slow")
class LostDiskTest {
  // PostgreSQL will not run as root, so the scripts run as another user in a namespace of their
  // own.
  private static final String PRELUDE =
      """
      set -eux -o pipefail
      PATH=$(ls -d /usr/lib/postgresql/*/bin | tail -1):$PATH
      export PGHOST=$PWD PGUSER=postgres PGBACKREST_CONFIG=$PWD/pgbackrest.conf PGBACKREST_STANZA=main
      export PGBACKREST_REPO1_STORAGE_PORT=${URL##*:}
      export RESTIC_REPOSITORY=s3:$URL/files RESTIC_PASSWORD=of-the-repository
      restic() { AWS_ACCESS_KEY_ID=restic AWS_SECRET_ACCESS_KEY=secret-of-restic command restic --no-cache --cacert "$CA" "$@"; }
      start_database() { pg_ctl -D pg -l pg.log -w start >/dev/null; trap 'pg_ctl -D pg -m immediate stop >/dev/null' EXIT; }
      """;

  @TempDir Path directory;

  private Cli cli;
  private PrivateCa ca;

  @Test
  void bothToolsRestoreWithTheirOwnUnchangedCredentials() throws Exception {
    cli = new Cli(directory);
    ca = PrivateCa.in(directory);
    String replica = Cloud.S3.newPrefix().url();
    String unit = Cloud.AZURE.newPrefix().url();
    Map<String, JsonNode> settings = setUp(replica, unit);

    try (ApplianceProcess appliance = startWithTls()) {
      backUpAWeek(appliance);
    }
    cli.shell("cp store/key key && rm -r store pg").succeeds();

    Cli.Result unitAlone =
        cli.run("recover", unit, "--read-only", "--store", "drill", "--key-file", "key");
    assertThat(unitAlone.status()).as(unitAlone.err()).isZero();
    assertThat(unitAlone.err()).contains("bucket files had", "bucket postgres had");

    // Only the appliance's settings have the unit's credentials now.
    cli = cli.with("AZURE_STORAGE_KEY", Base64.getEncoder().encodeToString(new byte[64]));
    cli.shell("mkdir store && cp key store").succeeds();
    cli.run("recover", replica).failsWith(3, "unit archive is taken over when it is next used");
    try (ApplianceProcess appliance = startWithTls()) {
      restore(appliance);
    }
    try (ApplianceProcess appliance = ApplianceProcess.start(cli)) {
      assertThat(settingsOf(appliance)).isEqualTo(settings);
    }
  }

  private Map<String, JsonNode> setUp(String replica, String unit) throws Exception {
    try (ApplianceProcess appliance = ApplianceProcess.start(cli)) {
      appliance.admin("PUT", "/replication", Api.write(Map.of("url", replica)));
      appliance.admin(
          "PUT",
          "/credentials/archive",
          Api.write(
              Map.of(
                  "url",
                  unit,
                  "variables",
                  Map.of("AZURE_STORAGE_KEY", System.getenv("AZURE_STORAGE_KEY")))));
      appliance.admin("PUT", "/units/archive", Api.write(Map.of("url", unit)));
      for (Map.Entry<String, String> tool :
          Map.of("restic", "files", "pgbackrest", "postgres").entrySet()) {
        appliance.admin("PUT", "/buckets/" + tool.getValue(), "{}");
        appliance.admin(
            "PUT",
            "/keys/" + tool.getKey(),
            "{\"secret\": \"secret-of-%s\", \"buckets\": [\"%s\"], \"permissions\": [\"READ\", \"WRITE\", \"DELETE\"]}"
                .formatted(tool.getKey(), tool.getValue()));
      }
      appliance.admin(
          "PUT",
          "/policies/old",
          "{\"prefix\": \"\", \"olderThan\": \"P14D\", \"unit\": \"archive\"}");
      appliance.admin(
          "PUT", "/schedules/drill", "{\"cron\": \"0 8 1 1 *\", \"task\": {\"kind\": \"drill\"}}");
      return settingsOf(appliance);
    }
  }

  private static Map<String, JsonNode> settingsOf(ApplianceProcess appliance) throws IOException {
    Map<String, JsonNode> settings = new TreeMap<>();
    for (String path :
        List.of("/keys", "/policies", "/schedules", "/credentials", "/units", "/buckets")) {
      settings.put(path, appliance.admin("GET", path, ""));
    }
    return settings;
  }

  private ApplianceProcess startWithTls() throws IOException {
    return ApplianceProcess.start(cli, "--tls-cert", ca.certificate(), "--tls-key", ca.key());
  }

  private void backUpAWeek(ApplianceProcess appliance) throws Exception {
    Files.writeString(
        directory.resolve("pgbackrest.conf"),
        """
        [global]
        repo1-type=s3
        repo1-path=/repo
        repo1-s3-bucket=postgres
        repo1-s3-endpoint=127.0.0.1
        repo1-s3-region=us-east-1
        repo1-s3-uri-style=path
        repo1-s3-key=pgbackrest
        repo1-s3-key-secret=secret-of-pgbackrest
        repo1-storage-verify-tls=n
        repo1-bundle=y
        repo1-retention-full=2
        start-fast=y
        log-level-file=off
        lock-path=HERE/lock
        spool-path=HERE/spool
        [main]
        pg1-path=HERE/pg
        pg1-socket-path=HERE
        pg1-user=postgres
        """
            .replace("HERE", directory.toString()));
    run(
        appliance,
        """
        initdb -U postgres --no-sync pg >/dev/null
        cat >>pg/postgresql.conf <<END
        listen_addresses = ''
        unix_socket_directories = '$PWD'
        archive_mode = on
        archive_command = 'pgbackrest archive-push %p'
        END
        start_database
        psql -c 'create table orders (day int, line text)'
        pgbackrest stanza-create
        restic init
        mkdir files
        for day in 1 2 3 4 5 6 7; do
          psql -c "insert into orders select $day, md5(random()::text) from generate_series(1, 5000)"
          head -c 2000000 /dev/urandom >files/$day && rm -f files/$((day - 3))
          pgbackrest backup --type "$( ((day % 3 == 1)) && echo full || echo incr)"
          restic backup files
          if [ $day = 5 ]; then $T move postgres/ files/ --to archive; fi
        done
        restic forget --keep-last 3 --prune
        $T clean --unit archive --all
        $T clean
        psql -At -c 'select * from orders order by 1, 2' >orders
        $T ls files/ | grep archive >/dev/null && $T ls postgres/ | grep archive >/dev/null
        $T replication wait
        """);
  }

  private void restore(ApplianceProcess appliance) throws Exception {
    run(
        appliance,
        """
        restic restore latest --target back
        diff -r files back/files
        restic check --read-data
        pgbackrest restore --set "$(pgbackrest info | awk '/incr backup:/ {last = $3} END {print last}')"
        start_database
        until [ "$(psql -At -c 'select pg_is_in_recovery()')" = f ]; do sleep 0.2; done
        psql -At -c 'select * from orders order by 1, 2' | cmp - orders
        $T replication wait
        $T clean --unit archive
        $T check --read-data
        """);
  }

  private void run(ApplianceProcess appliance, String script) throws Exception {
    Files.writeString(directory.resolve("steps"), PRELUDE + script);
    Cli.Result result =
        appliance
            .remote(cli)
            .with("URL", appliance.url().toString())
            .with("CA", ca.certificate().toString())
            .with("TIERSIFT_CA_FILE", ca.certificate().toString())
            .with("HOME", directory.toString())
            .shell("unshare --map-user=65534 --map-group=65534 bash steps");
    assertThat(result.status()).as(result.err()).isZero();
  }
}
