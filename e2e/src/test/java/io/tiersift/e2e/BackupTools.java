package io.tiersift.e2e;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.util.Map;

/**
 * Runs scripts with real restic, pgBackRest and PostgreSQL, each tool with a bucket and a key of
 * its own.
 */
record BackupTools(Cli cli, PrivateCa ca) {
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

  private static final String SET_UP =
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
      """;

  /** Creates the buckets {@code files} and {@code postgres} with some settings. */
  static void addBucketsAndKeys(ApplianceProcess appliance, String settings) throws IOException {
    for (Map.Entry<String, String> tool :
        Map.of("restic", "files", "pgbackrest", "postgres").entrySet()) {
      appliance.admin("PUT", "/buckets/" + tool.getValue(), settings);
      appliance.admin(
          "PUT",
          "/keys/" + tool.getKey(),
          "{\"secret\": \"secret-of-%s\", \"buckets\": [\"%s\"], \"permissions\": [\"READ\", \"WRITE\", \"DELETE\"]}"
              .formatted(tool.getKey(), tool.getValue()));
    }
  }

  /** pgBackRest needs TLS. */
  ApplianceProcess startAppliance() throws IOException {
    return ApplianceProcess.start(cli, "--tls-cert", ca.certificate(), "--tls-key", ca.key());
  }

  /** Runs a script with a new database that is running, and two new repositories. */
  void setUpAndRun(ApplianceProcess appliance, String script) throws Exception {
    Files.writeString(
        cli.directory.resolve("pgbackrest.conf"),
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
            .replace("HERE", cli.directory.toString()));
    run(appliance, SET_UP + script);
  }

  void run(ApplianceProcess appliance, String script) throws Exception {
    Files.writeString(cli.directory.resolve("steps"), PRELUDE + script);
    Cli.Result result =
        appliance
            .remote(cli)
            .with("URL", appliance.url().toString())
            .with("CA", ca.certificate().toString())
            .with("TIERSIFT_CA_FILE", ca.certificate().toString())
            .with("HOME", cli.directory.toString())
            .shell("unshare --map-user=65534 --map-group=65534 bash steps");
    assertThat(result.status()).as(result.err()).isZero();
  }
}
