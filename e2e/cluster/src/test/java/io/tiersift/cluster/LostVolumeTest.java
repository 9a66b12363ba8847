package io.tiersift.cluster;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.InputStream;
import java.util.Arrays;
import java.util.Map;
import org.junit.jupiter.api.Test;

class LostVolumeTest extends OnCluster {
  @Test
  void anApplianceThatFindsItsVolumeEmptyRecoversByItself() throws Exception {
    BucketServer cloud = new BucketServer(here);
    here.putSecret("archive-credentials", cloud.credentials());
    String credentials = ", credentialsSecretRef: {name: archive-credentials}";
    here.apply(
        appliance(
                "vault",
                "storage: {size: 1Gi}, buckets: [{name: docs, secret: {name: backups}}], replication: {mode: Sync, "
                    + cloud.s3("replica")
                    + credentials
                    + "}")
            + "---\n"
            + unit(
                "archive",
                "applianceRef: {name: vault}, policies: [{prefix: docs/old, olderThan: 0s}], gc: {onDemand: true}, "
                    + cloud.s3("unit")
                    + credentials));
    here.awaitReady(VAULT);
    here.awaitReady(ARCHIVE);
    Map<String, byte[]> objects = Map.of("old", noise(1, 5 << 20), "new", noise(2, 5 << 20));
    try (Tunnel backups = Tunnel.toAppliance(here, "backups", "docs")) {
      backups.put("old", objects.get("old"));
      here.request(ARCHIVE, "move");
      here.await(ARCHIVE, "/status/space/objects", 1);
      backups.put("new", objects.get("new"));
    }
    String volume = here.text("pvc/vault-store", "/metadata/uid");

    here.kubectl("delete pvc/vault-store --wait=false");
    here.kubectl("delete pod/vault-0");

    Namespace.eventually(
        () ->
            assertThat(here.attempt("logs vault-0").out())
                .contains("the store was recovered from the replica"));
    here.awaitReady(VAULT);
    here.awaitReady(ARCHIVE);
    assertThat(here.text("pvc/vault-store", "/metadata/uid")).isNotEqualTo(volume);
    try (Tunnel backups = Tunnel.toAppliance(here, "backups", "docs")) {
      for (Map.Entry<String, byte[]> object : objects.entrySet()) {
        try (InputStream read = backups.read(object.getKey())) {
          assertThat(Arrays.mismatch(read.readAllBytes(), object.getValue())).isEqualTo(-1);
        }
      }
    }
    here.awaitReason(VAULT, "Replicated", "Replicated");
    here.await(VAULT, "/status/replication/returningBytes", 0);
    assertThat(
            here.kubectl("get -o yaml statefulset/vault " + VAULT) + here.kubectl("logs vault-0"))
        .doesNotContain(cloud.secretKey());
  }
}
