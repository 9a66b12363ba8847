package io.tiersift.e2e;

import static org.assertj.core.api.Assertions.assertThat;

import java.nio.file.Path;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/**
 * The recipe in docs/ransomware.md. Real restic and pgBackRest run their whole cycle on protected
 * buckets. Their own keys then overwrite and delete all that they can, and both restore from
 * clones.
 */
@Tag("slow")
class RansomwareTest {
  private static final String DESTROY =
      """
      python3 - <<'END'
      import boto3, botocore, os
      for key, bucket in ("restic", "files"), ("pgbackrest", "postgres"):
          s3 = boto3.client("s3", endpoint_url=os.environ["URL"], verify=os.environ["CA"],
                            aws_access_key_id=key, aws_secret_access_key="secret-of-" + key)
          def refused(call, **arguments):
              try:
                  call(Bucket=bucket, **arguments)
                  return False
              except botocore.exceptions.ClientError:
                  return True
          assert refused(s3.put_bucket_versioning, VersioningConfiguration={"Status": "Suspended"})
          s3.put_bucket_lifecycle_configuration(Bucket=bucket, LifecycleConfiguration={"Rules": [{
              "Status": "Enabled", "Filter": {}, "Expiration": {"Date": "2020-01-01"}, "NoncurrentVersionExpiration": {"NoncurrentDays": 1}}]})
          for found in s3.list_objects_v2(Bucket=bucket)["Contents"]:
              s3.put_object(Bucket=bucket, Key=found["Key"], Body=os.urandom(100))
              s3.delete_object(Bucket=bucket, Key=found["Key"])
          for page in s3.get_paginator("list_object_versions").paginate(Bucket=bucket):
              listed = page.get("Versions", []) + page.get("DeleteMarkers", [])
              versions = [{"Key": each["Key"], "VersionId": each["VersionId"]} for each in listed]
              answer = s3.delete_objects(Bucket=bucket, Delete={"Objects": versions}, BypassGovernanceRetention=True)
              assert len(answer["Errors"]) > 10
          assert refused(s3.delete_bucket)
      END
      """;

  @Test
  void bothToolsRestoreFromClonesAfterTheirKeysHaveDoneTheirWorst(@TempDir Path directory)
      throws Exception {
    Cli cli = new Cli(directory);
    BackupTools tools = new BackupTools(cli, PrivateCa.in(directory));
    try (ApplianceProcess appliance = ApplianceProcess.start(cli)) {
      BackupTools.addBucketsAndKeys(appliance, "{\"protect\": \"P30D\"}");
    }
    try (ApplianceProcess appliance = tools.startAppliance()) {
      tools.setUpAndRun(
          appliance,
          """
          mkdir files
          for day in 1 2 3; do
            psql -c "insert into orders select $day, md5(random()::text) from generate_series(1, 5000)"
            head -c 1000000 /dev/urandom >files/$day && rm -f files/$((day - 2))
            pgbackrest backup --type full
            restic backup files
          done
          restic forget --keep-last 1 --prune
          test "$(pgbackrest info | grep -c 'full backup:')" = 2
          psql -At -c 'select * from orders order by 1, 2' >orders
          """);
      tools.run(appliance, "date --iso-8601=ns >before\n" + DESTROY);
    }
    try (ApplianceProcess appliance = ApplianceProcess.start(cli)) {
      appliance.job("{\"kind\": \"policies\"}");
      appliance.job("{\"kind\": \"clean\", \"all\": true}");
      assertThat(appliance.admin("GET", "/objects", "")).isEmpty();
    }
    try (ApplianceProcess appliance = tools.startAppliance()) {
      tools.run(
          appliance,
          """
          $T bucket clone files files-restored --as-of "$(cat before)"
          $T bucket clone postgres postgres-restored --as-of "$(cat before)"

          export AWS_ACCESS_KEY_ID=$TIERSIFT_ACCESS_KEY AWS_SECRET_ACCESS_KEY=$TIERSIFT_SECRET_KEY
          command restic --no-cache --cacert "$CA" -r "s3:$URL/files-restored" restore latest --target back
          command restic --no-cache --cacert "$CA" -r "s3:$URL/files-restored" check --read-data
          diff -r files back/files

          export PGBACKREST_REPO1_S3_BUCKET=postgres-restored
          export PGBACKREST_REPO1_S3_KEY=$TIERSIFT_ACCESS_KEY PGBACKREST_REPO1_S3_KEY_SECRET=$TIERSIFT_SECRET_KEY
          rm -r pg && pgbackrest restore
          start_database
          until [ "$(psql -At -c 'select pg_is_in_recovery()')" = f ]; do sleep 0.2; done
          psql -At -c 'select * from orders order by 1, 2' | cmp - orders
          $T check --read-data
          """);
    }
  }
}
