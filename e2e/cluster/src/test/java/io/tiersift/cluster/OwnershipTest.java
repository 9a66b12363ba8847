package io.tiersift.cluster;

import static io.tiersift.cluster.Namespace.eventually;
import static org.assertj.core.api.Assertions.assertThat;

import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.EnabledIfSystemProperty;
import org.junit.jupiter.api.io.TempDir;

/** What the operator may change and delete, and what happens while it is away. */
class OwnershipTest extends OnCluster {
  private static final String NO_POD = "pod: {nodeSelector: {fits: nowhere}}";

  @Test
  @EnabledIfSystemProperty(named = "long", matches = "true")
  void aVolumeGrowsFromWhatItsClaimSaysAndNeverShrinks() {
    // No pod mounts it, and the test stands in for the driver that would resize it.
    String storage =
"""
apiVersion: storage.k8s.io/v1
kind: StorageClass
metadata: {name: tiersift-e2e}
provisioner: kubernetes.io/no-provisioner
allowVolumeExpansion: %s
---
apiVersion: v1
kind: PersistentVolume
metadata: {name: tiersift-e2e}
spec: {capacity: {storage: 1Gi}, accessModes: [ReadWriteOnce], storageClassName: tiersift-e2e, hostPath: {path: /nonexistent}}
""";
    String grown = "dedupappliance/grown";
    String small =
        appliance("grown", "storage: {size: 1Gi, storageClassName: tiersift-e2e}, " + NO_POD);
    String request = "/spec/resources/requests/storage";
    here.apply(storage.formatted(false));
    try {
      here.apply(small);
      here.awaitReason(grown, "VolumeSized", "VolumeSized");
      here.patch(grown, "{'spec': {'storage': {'size': '2Gi'}}}");
      assertThat(here.awaitReason(grown, "VolumeSized", "ClusterRefused")).contains("resize");

      // The new operator finds a spec that it has already observed, and a claim that is behind.
      Operator.whileStopped(() -> here.apply(storage.formatted(true)));
      here.awaitReason(grown, "VolumeSized", "Growing");
      assertThat(here.text("pvc/grown-store", request)).isEqualTo("2Gi");

      here.kubectl("delete " + grown);
      here.apply(small);
      here.awaitReason(grown, "VolumeSized", "VolumeSized");
      assertThat(here.text("pvc/grown-store", request)).isEqualTo("2Gi");
      here.patch(
          "pvc/grown-store",
          "{'status': {'capacity': {'storage': '2Gi'}}}",
          "--subresource",
          "status");
      here.await(grown, "/status/capacity", "2Gi");
    } finally {
      here.kubectl("delete --wait=false storageclass/tiersift-e2e pv/tiersift-e2e");
    }
  }

  @Test
  @EnabledIfSystemProperty(named = "long", matches = "true")
  void deletionsNeedNoOperatorUnlessTheyReclaimAndThenMatchByUid() {
    Map.of("retained", "Retain", "reclaimed", "Delete", "succeeded", "Delete", "relented", "Delete")
        .forEach(
            (name, policy) ->
                here.apply(
                    appliance(
                        name,
                        "storage: {size: 1Gi, storageClassName: none}, reclaimPolicy: " + policy)));
    List.of("retained", "reclaimed", "succeeded", "relented")
        .forEach(name -> here.awaitReason("dedupappliance/" + name, "VolumeSized", "Unbound"));

    Operator.whileStopped(
        () -> {
          here.kubectl("delete dedupappliance retained --timeout=20s");
          here.kubectl(
              "annotate --overwrite pvc/succeeded-store tiersift.io/holder-uid=of-a-later-resource");
          here.kubectl("delete dedupappliance reclaimed succeeded relented --wait=false");
          here.patch("dedupappliance/relented", "{'spec': {'reclaimPolicy': 'Retain'}}");
        });
    eventually(() -> assertThat(here.has("dedupappliance reclaimed succeeded relented")).isFalse());
    eventually(() -> assertThat(here.has("pvc/reclaimed-store")).isFalse());
    assertThat(
            here.get("pvc retained-store succeeded-store relented-store")
                .findValues("deletionTimestamp"))
        .isEmpty();
    // The appliance never said whether it had units.
    assertThat(here.has("secret/reclaimed-key")).isTrue();
  }

  @Test
  void anotherOwnersObjectIsLeftAlone() {
    here.kubectl("create service clusterip taken --tcp=80");
    String version = here.text("service/taken", "/metadata/resourceVersion");
    here.apply(appliance("taken", "storage: {size: 1Gi, storageClassName: none}"));

    here.awaitFault("dedupappliance/taken", "NameTaken", "Service taken");
    assertThat(here.text("service/taken", "/metadata/resourceVersion")).isEqualTo(version);
  }

  @Test
  void theLongestNamesWorkOverTlsAndNothingHoldsUpTheirNamespace(@TempDir Path directory)
      throws Exception {
    String name = "1." + "a".repeat(251);
    try (Namespace doomed = Namespace.create("doomed")) {
      BucketServer cloud = new BucketServer(doomed);
      doomed.putSecret("credentials", cloud.credentials());
      doomed.apply(
          appliance(
              name,
              "storage: {size: 1Gi}, tlsSecretRef: {name: tls}, credentialsSecretRef: {name: root}, reclaimPolicy: Delete"));
      doomed.apply(
          unit(
              name,
              "applianceRef: {name: '"
                  + name
                  + "'}, credentialsSecretRef: {name: credentials}, reclaimPolicy: Delete, "
                  + cloud.s3("unit")));
      doomed.awaitFault("dedupappliance/" + name, "SecretMissing", "Secret root");
      doomed.putSecret(
          "root",
          Map.of("AWS_ACCESS_KEY_ID", "no spaces", "AWS_SECRET_ACCESS_KEY", "a-supplied-secret"));
      Program.run(
              "",
              List.of(
                  "openssl",
                  "req",
                  "-x509",
                  "-newkey",
                  "rsa:2048",
                  "-nodes",
                  "-subj",
                  "/CN=backup.example.com",
                  "-keyout",
                  directory + "/key",
                  "-out",
                  directory + "/crt"))
          .succeeds();
      doomed.kubectl(
          "create secret tls tls --key", directory + "/key", "--cert", directory + "/crt");
      doomed.awaitFault("dedupappliance/" + name, "Crashing", "set both TIERSIFT_ACCESS_KEY");

      doomed.putSecret(
          "root",
          Map.of("AWS_ACCESS_KEY_ID", "admin", "AWS_SECRET_ACCESS_KEY", "a-supplied-secret"));
      doomed.awaitReady("cloudunit/" + name);
      assertThat(doomed.text("dedupappliance/" + name, "/status/endpoint")).startsWith("https://");
    }
  }

  @Test
  void deleteTakesAKeyOnlyWithTheOneStoreThatItEverOpened() {
    // The second one's first volume is lost, and that store may have had a unit.
    here.apply(appliance("second", "storage: {size: 1Gi, storageClassName: none}"));
    here.awaitReason("dedupappliance/second", "VolumeSized", "Unbound");
    here.kubectl("delete dedupappliance/second pvc/second-store");
    List<String> names = List.of("first", "second");
    names.forEach(
        name -> here.apply(appliance(name, "storage: {size: 1Gi}, reclaimPolicy: Delete")));
    names.forEach(name -> here.awaitReady("dedupappliance/" + name));
    here.kubectl("delete dedupappliance first second");

    eventually(
        () -> assertThat(here.has("secret/first-key pvc/first-store pvc/second-store")).isFalse());
    assertThat(here.has("secret/second-key")).isTrue();
  }

  @Test
  @EnabledIfSystemProperty(named = "long", matches = "true")
  void aStandbyTakesOverInOneNamespaceAndAnUninstallKeepsTheResources() {
    String orphan =
        unit("orphan", "applianceRef: {name: none}, gcs: {bucket: abc}, gc: {replicas: 0}");
    try {
      Operator.upgrade("replicas=2", "watchNamespace=" + here.name());
      eventually(() -> assertThat(Operator.pods()).hasSize(2).contains(Operator.leader()));
      String leader = Operator.leader();
      String standby =
          Operator.pods().stream().filter(pod -> !pod.equals(leader)).findFirst().orElseThrow();
      Operator.HOME.apply(orphan);
      here.apply(orphan);
      here.awaitFault("cloudunit/orphan", "ApplianceMissing", "DedupAppliance none");
      assertThat(Operator.HOME.kubectl("logs " + standby)).doesNotContain("orphan");
      assertThat(
              Operator.HOME.kubectl(
                  "get --raw /api/v1/namespaces/"
                      + Operator.HOME.name()
                      + "/pods/"
                      + leader
                      + ":8080/proxy/q/metrics"))
          .contains(
              "tiersift_operator_reconciles_seconds_count{kind=\"CloudUnit\",outcome=\"unready\"}");

      Operator.HOME.kubectl("delete pod " + leader);
      here.patch("cloudunit/orphan", "{'spec': {'gc': {'onDemand': true}}}");
      here.awaitReason("cloudunit/orphan", "Ready", "ApplianceMissing");
      assertThat(Operator.HOME.get("cloudunit/orphan").has("status")).isFalse();

      Operator.uninstall();
      assertThat(here.has("cloudunit/orphan")).isTrue();
    } finally {
      Operator.upgrade();
    }
  }

  @Test
  void aResourceThatIsReplacedAtOnceIsReconciled() {
    String replaced =
        unit("replaced", "applianceRef: {name: none}, gcs: {bucket: abc}, gc: {replicas: 0}");
    here.apply(replaced);
    for (int i = 0; i < 5; i++) {
      Program.run(replaced, here.command("replace --force -f -")).succeeds();
      here.awaitReason("cloudunit/replaced", "Connected", "ApplianceMissing");
    }
  }
}
