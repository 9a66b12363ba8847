package io.tiersift.e2e;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import io.tiersift.api.admin.Api;
import java.io.IOException;
import java.util.List;
import java.util.Map;
import java.util.UUID;
import java.util.function.Consumer;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import software.amazon.awssdk.services.s3.S3Client;
import software.amazon.awssdk.services.s3.model.ObjectVersion;

/** Versions and locks over S3: AWS's rules, who may do what, and how they meet tiers and rules. */
class S3VersionsTest extends WithAppliance {
  @Test
  void eachStepGoesAsOnAws() {
    VersionScenarios scenarios = new VersionScenarios(s3);
    assertThat(scenarios.run()).isEmpty();
    assertThat(scenarios.steps()).isGreaterThan(80);
  }

  private S3Client keyWith(String permissions) throws IOException {
    String name = "key-" + UUID.randomUUID();
    appliance.admin(
        "PUT",
        "/keys/" + name,
        "{\"secret\": \"its-secret\", \"buckets\": [\"%s\"], \"permissions\": [%s]}"
            .formatted(bucket, permissions));
    return appliance.s3(name, "its-secret").build();
  }

  private void configure(String json) throws IOException {
    appliance.admin("PUT", "/buckets/" + bucket, json);
  }

  private String addUnit() throws IOException {
    String unit = "u" + bucket.substring(2, 10);
    appliance.admin(
        "PUT",
        "/units/" + unit,
        Api.write(Map.of("url", cli.directory.resolve(unit).toUri().toString())));
    return unit;
  }

  private List<String> classes() {
    return s3.listObjectVersions(r -> r.bucket(bucket)).versions().stream()
        .map(ObjectVersion::storageClassAsString)
        .toList();
  }

  @Test
  void onlyAKeyWithThePermissionBypassesLiftsOrWeakensALock() throws Exception {
    configure("{\"versioning\": \"ENABLED\"}");
    raw("PUT", "?object-lock")
        .body(
            "<ObjectLockConfiguration><ObjectLockEnabled>Enabled</ObjectLockEnabled><Rule><DefaultRetention><Mode>GOVERNANCE</Mode><Days>2</Days></DefaultRetention></Rule></ObjectLockConfiguration>")
        .send()
        .is(200, "");
    String version = put("k", "locked").versionId();
    List<Consumer<S3Client>> calls =
        List.of(
            client ->
                client.putObjectLegalHold(
                    r -> r.bucket(bucket).key("k").legalHold(hold -> hold.status("OFF"))),
            client ->
                client.putObjectLockConfiguration(
                    r ->
                        r.bucket(bucket)
                            .objectLockConfiguration(lock -> lock.objectLockEnabled("Enabled"))),
            client ->
                client.deleteObject(
                    r ->
                        r.bucket(bucket)
                            .key("k")
                            .versionId(version)
                            .bypassGovernanceRetention(true)));
    try (S3Client usual = keyWith("\"READ\", \"WRITE\", \"DELETE\"");
        S3Client trusted = keyWith("\"READ\", \"WRITE\", \"DELETE\", \"BYPASS\"")) {
      usual.putObjectLegalHold(r -> r.bucket(bucket).key("k").legalHold(hold -> hold.status("ON")));
      for (Consumer<S3Client> call : calls) {
        assertRefused(() -> call.accept(usual), 403, "AccessDenied");
        call.accept(trusted);
      }
    }
    assertThat(classes()).isEmpty();
  }

  @Test
  void notEvenTheRootShortensAProtectionButAnEmptyBucketGoes() throws Exception {
    configure("{\"protect\": \"P3000D\"}");
    s3.deleteBucket(r -> r.bucket(bucket));
    configure("{\"protect\": \"P30D\"}");
    String old = put("k", "old").versionId();
    String current = put("k", "new").versionId();
    raw("DELETE", "/k?versionId=" + current).send().is(403, "protected bucket");
    String marker = s3.deleteObject(r -> r.bucket(bucket).key("k")).versionId();
    for (String version : List.of(old, current, marker)) {
      raw("DELETE", "/k?versionId=" + version)
          .header("x-amz-bypass-governance-retention", true)
          .send()
          .is(403, "AccessDenied");
    }
    raw("PUT", "?versioning")
        .body("<VersioningConfiguration><Status>Suspended</Status></VersioningConfiguration>")
        .send()
        .is(409, "InvalidBucketState");
    appliance
        .request("PUT", "/_/v1/buckets/" + bucket)
        .body("{\"protect\": \"PT1S\"}")
        .send()
        .is(409, "can only be lengthened");
    raw("DELETE", "").send().is(409, "BucketNotEmpty");
    try (S3Client usual = keyWith("\"READ\", \"WRITE\", \"DELETE\"")) {
      assertRefused(
          () -> usual.createBucket(r -> r.bucket(bucket).objectLockEnabledForBucket(true)),
          403,
          "AccessDenied");
      assertRefused(
          () ->
              usual.putObjectLockConfiguration(
                  r ->
                      r.bucket(bucket)
                          .objectLockConfiguration(lock -> lock.objectLockEnabled("Enabled"))),
          403,
          "AccessDenied");
    }

    String unit = addUnit();
    appliance.job(
        Api.write(
            Map.of(
                "kind",
                "move",
                "names",
                List.of(bucket + "/"),
                "unit",
                unit,
                "oldVersions",
                true)));
    String purge =
        appliance
            .admin("POST", "/jobs", Api.write(Map.of("kind", "purge", "unit", unit)))
            .get("id")
            .asText();
    assertThat(
            appliance
                .admin("GET", "/jobs/" + purge + "?waitMillis=30000", "")
                .at("/problem/kind")
                .asText())
        .isEqualTo("LOCKED");
    assertThat(classes()).containsExactly(unit, unit);
  }

  @Test
  void whatAProtectedBucketKeptExpiresByItself() throws Exception {
    configure("{\"protect\": \"PT1S\"}");
    put("gone", "content");
    put("k", "old");
    put("k", "new");
    s3.deleteObject(r -> r.bucket(bucket).key("gone"));
    await()
        .until(
            () -> {
              appliance.job("{\"kind\": \"policies\"}");
              return classes().size() == 1;
            });
    assertThat(s3.listObjectVersions(r -> r.bucket(bucket)).deleteMarkers()).isEmpty();
    assertThat(textOf("k")).isEqualTo("new");
  }

  @Test
  void anOldVersionMovesByItsRuleIsRestoredAndGoesWithItsUnit() throws Exception {
    configure("{\"versioning\": \"ENABLED\"}");
    String unit = addUnit();
    put("k", "oldest");
    String old = put("k", "old").versionId();
    put("k", "kept");
    put("k", "current");
    raw("PUT", "?lifecycle")
        .body(
            """
            <LifecycleConfiguration><Rule><Status>Enabled</Status><Filter/><NoncurrentVersionTransition>
              <NoncurrentDays>0</NoncurrentDays><NewerNoncurrentVersions>1</NewerNoncurrentVersions><StorageClass>%s</StorageClass>
            </NoncurrentVersionTransition></Rule></LifecycleConfiguration>
            """
                .formatted(unit))
        .send()
        .is(200, "");
    appliance.job("{\"kind\": \"policies\"}");
    assertThat(classes()).containsExactly("STANDARD", "STANDARD", unit, unit);
    raw("GET", "/k?versionId=" + old).send().is(200, "old");

    raw("POST", "/k?restore&versionId=" + old).send().is(202, "");
    await().until(() -> classes().equals(List.of("STANDARD", "STANDARD", "STANDARD", unit)));
    raw("DELETE", "?lifecycle").send().is(204, "");
    appliance.job(Api.write(Map.of("kind", "purge", "unit", unit)));
    assertThat(classes()).hasSize(3);
  }

  @Test
  void aClientThatDeletesEachPageOfVersionsMissesNone() throws Exception {
    put("k", "null");
    configure("{\"versioning\": \"ENABLED\"}");
    IntStream.range(0, 9).forEach(i -> put(i % 2 == 0 ? "k" : "l", "v" + i));
    for (ObjectVersion version :
        s3.listObjectVersionsPaginator(r -> r.bucket(bucket).maxKeys(2)).versions()) {
      s3.deleteObject(r -> r.bucket(bucket).key(version.key()).versionId(version.versionId()));
    }
    s3.deleteBucket(r -> r.bucket(bucket));
    raw("GET", "").send().is(404, "NoSuchBucket");
  }
}
