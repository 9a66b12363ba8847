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
  /** What MinIO of January 2025 does where it differs from AWS. docs/versions.md explains each. */
  private static final Map<String, String> KNOWN = Map.ofEntries();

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
