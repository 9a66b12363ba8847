package io.tiersift.cluster;

import static io.tiersift.cluster.Namespace.eventually;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.fasterxml.jackson.databind.JsonNode;
import java.io.InputStream;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.EnabledIfEnvironmentVariable;
import software.amazon.awssdk.services.s3.model.S3Object;

/** Runs under {@code e2e/upgrade --cluster}, which builds the release that it starts from. */
@EnabledIfEnvironmentVariable(named = HelmUpgradeTest.RELEASED_CHART, matches = ".+")
class HelmUpgradeTest extends OnCluster {
  static final String RELEASED_CHART = "TIERSIFT_TEST_RELEASED_CHART";

  private static final List<String> KEPT =
      List.of("pvc/vault-store", "secret/vault-key", "secret/backups", VAULT, ARCHIVE);

  @Test
  void theResourcesOfTheLastReleaseKeepTheirDataAndTheirSettings() throws Exception {
    Operator.install(System.getenv(RELEASED_CHART), "released");
    applyResources();
    awaitImages("released");
    try (Tunnel backups = backups()) {
      backups.put("old/0", backup(0));
      backups.put("new/1", backup(1));
      move(backups, 1);
    }
    List<String> before = identities();

    Operator.upgrade();
    awaitImages(Operator.TAG);

    assertThat(identities()).isEqualTo(before);
    try (Tunnel backups = backups()) {
      assertThatThrownBy(() -> backups.remove("new/1")).hasMessageContaining("retention lock");
      backups.put("old/2", backup(2));
      move(backups, 2);
      here.request(ARCHIVE, "clean");
      here.await(ARCHIVE, "/status/lastClean/succeeded", true);
      for (String key : List.of("old/0", "new/1", "old/2")) {
        try (InputStream read = backups.read(key)) {
          assertThat(read).hasBinaryContent(backup(Integer.parseInt(key.substring(4))));
        }
      }
    }
  }

  private void applyResources() {
    BucketServer cloud = new BucketServer(here);
    here.putSecret("archive-credentials", cloud.credentials());
    here.apply(
        appliance(
                "vault",
                "storage: {size: 1Gi}, cleaning: {schedule: '0 6 * * 2', sharePercent: 30}, buckets:"
                    + " [{name: postgres, expireAfter: 365d, retentionLock: 30d, secret: {name: backups}}]")
            + "---\n"
            + unit(
                "archive",
                "applianceRef: {name: vault}, "
                    + cloud.s3("unit")
                    + ", credentialsSecretRef: {name: archive-credentials},"
                    + " policies: [{prefix: postgres/old/, olderThan: 1s}],"
                    + " gc: {replicas: 1, chunkLevel: Wan, egressBudget: 50Gi}"));
  }

  /** Waits until the appliance and the worker run a release, and are ready. */
  private void awaitImages(String tag) {
    eventually(
        () -> {
          JsonNode pods = here.get("pods -l app.kubernetes.io/managed-by=tiersift-operator");
          assertThat(pods.get("items"))
              .hasSize(2)
              .allSatisfy(
                  pod -> {
                    assertThat(pod.at("/spec/containers/0/image").asText()).endsWith(":" + tag);
                    assertThat(pod.at("/status/containerStatuses/0/ready").asBoolean()).isTrue();
                  });
        });
    here.awaitReady(VAULT);
    here.awaitReady(ARCHIVE);
  }

  private List<String> identities() {
    return KEPT.stream().map(object -> here.text(object, "/metadata/uid")).toList();
  }

  private Tunnel backups() {
    return Tunnel.toAppliance(here, "backups", "postgres");
  }

  private static byte[] backup(int number) {
    return noise(number, 2 << 20);
  }

  /** Asks again and again, since the policy passes over an object in its first second. */
  private void move(Tunnel backups, int expected) {
    eventually(
        () -> {
          here.request(ARCHIVE, "move");
          assertThat(backups.list("old/"))
              .extracting(S3Object::storageClassAsString)
              .hasSize(expected)
              .containsOnly("archive");
        });
  }
}
