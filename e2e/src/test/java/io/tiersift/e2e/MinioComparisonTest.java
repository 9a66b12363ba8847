package io.tiersift.e2e;

import static org.assertj.core.api.Assertions.assertThat;

import java.nio.file.Path;
import java.util.Map;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import software.amazon.awssdk.services.s3.S3Client;

/** Runs the {@link VersionScenarios} against MinIO, as a second opinion on what they expect. */
@Tag("slow")
class MinioComparisonTest {
  /** What MinIO of January 2025 does where it differs from AWS. docs/testing.md explains each. */
  private static final Map<String, String> KNOWN =
      Map.ofEntries(
          Map.entry("a bad status", "400 IllegalVersioningConfigurationException"),
          Map.entry("days and years", "400 InvalidArgument"),
          Map.entry("suspend under a lock", "400 InvalidBucketState"),
          Map.entry("a mode without a date", "400 InvalidRequest"),
          Map.entry("bypass a hold", "400 InvalidRequest"),
          Map.entry("bypass compliance", "400 InvalidRequest"),
          Map.entry("change its mode", "400 InvalidRequest"),
          Map.entry("delete under governance", "400 InvalidRequest"),
          Map.entry("remove compliance", "400 InvalidRequest"),
          Map.entry("shorten compliance", "400 InvalidRequest"),
          Map.entry("shorten governance", "400 InvalidRequest"),
          Map.entry("weaken compliance", "400 InvalidRequest"),
          Map.entry("which stays", "400 InvalidRequest"),
          Map.entry("a date in the past", "400 MalformedXML"),
          Map.entry("no hold", "400 NoSuchObjectLockConfiguration"),
          Map.entry("no retention", "400 NoSuchObjectLockConfiguration"),
          Map.entry("a marker's retention", "404 NoSuchKey"),
          Map.entry("copy a marker", "405 MethodNotAllowed"),
          Map.entry("lock an existing bucket", "409 InvalidBucketState"),
          Map.entry("a version marker alone", "501 NotImplemented"),
          Map.entry("in a batch", "InvalidRequest"),
          Map.entry("replace a marker", "done"),
          Map.entry("a second delete adds another", "marker* first"),
          Map.entry("a delete gives the null marker", "null"),
          Map.entry("a key that never was gets a marker", "null"),
          Map.entry("removing a marker says so", "null"));

  @Test
  void minioDiffersOnlyWhereItIsKnownTo(@TempDir Path directory) throws Exception {
    try (MinioProcess minio = MinioProcess.start(directory);
        S3Client s3 = minio.s3()) {
      VersionScenarios scenarios = new VersionScenarios(s3);
      Map<String, String> differences = scenarios.run();
      System.out.printf(
          "MinIO differs in %d of %d steps: %s%n",
          differences.size(), scenarios.steps(), differences);
      assertThat(differences).isEqualTo(KNOWN);
    }
  }
}
