package io.tiersift.cluster;

import static io.tiersift.cluster.Namespace.eventually;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.time.Duration;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.regex.Pattern;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.EnabledIfSystemProperty;

/** What goes wrong, and is changed, around one running appliance. Each test leaves it ready. */
class RunningApplianceTest extends OnCluster {
  private static final String SPEC = "storage: {size: 1Gi}, buckets: [{name: data}]";
  private static final Pattern WRITES =
      Pattern.compile(
          "apiserver_request_total\\{.*resource=\"(dedupappliances|cloudunits|statefulsets|deployments|services|secrets|networkpolicies|persistentvolumeclaims)\".*verb=\"(POST|PUT|PATCH|APPLY|DELETE)\".*");

  private BucketServer cloud;

  @BeforeAll
  void startApplianceAndCloud() {
    here.apply(appliance("vault", SPEC));
    cloud = new BucketServer(here);
    here.putSecret("credentials", cloud.credentials());
    here.awaitReady(VAULT);
  }

  @AfterEach
  void deleteUnits() {
    here.kubectl("delete cloudunits --all --timeout=2m");
  }

  /** A unit for the objects under data/NAME/. */
  private String applyUnit(String name, String prefix, String fields) {
    here.apply(
        unit(
            name,
            "applianceRef: {name: vault}, %s, policies: [{prefix: data/%s/, olderThan: 0s}], %s"
                .formatted(cloud.s3(prefix), name, fields)));
    return "cloudunit/" + name;
  }

  private String applyUnit(String name, String fields) {
    return applyUnit(name, name, "credentialsSecretRef: {name: credentials}, " + fields);
  }

  private Tunnel data() {
    return Tunnel.toAppliance(here, "vault-root", "data");
  }

  /** Moves two objects that share containers to the unit, and removes one. */
  private void leaveGarbageIn(String name) {
    try (Tunnel data = data()) {
      byte[] both = noise(name.hashCode(), 3 << 20);
      data.put(name + "/dead", both);
      data.put(name + "/live", Arrays.copyOf(both, 1 << 20));
      here.request("cloudunit/" + name, "move");
      here.await("cloudunit/" + name, "/status/space/objects", 2);
      data.remove(name + "/dead");
    }
  }

  private void assertCleansInTheCloud(String unit) {
    here.await(unit, "/status/lastClean/succeeded", true);
    assertThat(here.text(unit, "/status/lastClean/message")).isEmpty();
    assertThat(here.get(unit).at("/status/egressAvoidedBytes").asLong()).isGreaterThan(900_000);
  }

  @Test
  void anIdleOperatorWritesNothing() throws Exception {
    // The server rewrites these quantities.
    String unit =
        applyUnit("idle", "gc: {resources: {requests: {cpu: '0.05'}, limits: {memory: 262144Ki}}}");
    here.awaitReady(unit);
    here.await(unit, "/status/space/objects", 0);

    // The last writes for the new unit may come late.
    Namespace.eventually(this::assertNoWritesInFourRefreshes);
    assertNoWritesInFourRefreshes();
  }

  private void assertNoWritesInFourRefreshes() throws InterruptedException {
    List<String> before = writes();
    Thread.sleep(Duration.ofSeconds(4 * Operator.REFRESH_SECONDS));
    assertThat(writes()).isNotEmpty().containsExactlyElementsOf(before);
  }

  /** The API server's own counts, which include writes that changed nothing. */
  private List<String> writes() {
    return here.kubectl("get --raw /metrics").lines().filter(WRITES.asMatchPredicate()).toList();
  }

  @Test
  void aMissingSecretWrongCredentialsAndAnUnreachableBucketAreEachNamedAndHeal() {
    String unit =
        applyUnit("late", "late", "credentialsSecretRef: {name: late}, gc: {replicas: 0}");
    here.awaitFault(unit, "SecretMissing", "Secret late does not exist");
    here.putSecret("late", Map.of("password", "misplaced"));
    here.awaitFault(unit, "SecretInvalid", "AWS_ACCESS_KEY_ID");
    here.putSecret(
        "late", Map.of("AWS_ACCESS_KEY_ID", "cloud-user", "AWS_SECRET_ACCESS_KEY", "wrong"));
    here.awaitFault(unit, "AccessDenied", "s3://archive/late");
    here.putSecret("late", cloud.credentials());
    here.awaitReady(unit);

    cloud.scale(0);
    try {
      here.awaitFault(unit, "Unreachable", "s3://archive/late");
      here.awaitReady(VAULT);
    } finally {
      cloud.scale(1);
    }
    here.awaitReady(unit);
  }

  @Test
  @EnabledIfSystemProperty(named = "long", matches = "true")
  void anAutoscalerScalesTheUnitAndNobodyScalesItsDeployment() {
    // They fit no node, so they cost nothing.
    String unit = applyUnit("scaled", "gc: {region: nowhere, pod: {labels: {team: a, stays: b}}}");
    here.apply(
"""
apiVersion: autoscaling/v2
kind: HorizontalPodAutoscaler
metadata: {name: scaled}
spec: {scaleTargetRef: {apiVersion: tiersift.io/v1alpha1, kind: CloudUnit, name: scaled}, minReplicas: 2, maxReplicas: 4}
""");
    here.await(unit + " --subresource scale", "/status/replicas", 2);
    assertThat(here.pods(here.text(unit + " --subresource scale", "/status/selector"))).hasSize(2);
    here.kubectl("scale deployment/scaled-workers --replicas 7");
    here.await("deployment/scaled-workers", "/spec/replicas", 2);
    here.awaitFault(unit, "Unschedulable", "fits no node");

    here.patch(unit, "{'spec': {'gc': {'pod': {'labels': {'team': null}}}}}");
    eventually(
        () ->
            assertThat(
                    here.get("deployment/scaled-workers")
                        .at("/spec/template/metadata/labels")
                        .toString())
                .contains("stays")
                .doesNotContain("team"));
    assertThat(here.get("deployment/scaled-workers").findValuesAsText("secretName"))
        .containsOnly("scaled-workers");
    assertThat(here.get("networkpolicy/scaled-workers").at("/spec/ingress").toString())
        .contains("\"tiersift.io/appliance\":\"vault\"");
    here.kubectl("delete hpa/scaled");
  }

  @Test
  void workersOnDemandRunOnlyForAClean() {
    String unit = applyUnit("thrifty", "gc: {onDemand: true}");
    here.awaitReady(unit);
    leaveGarbageIn("thrifty");
    assertThat(here.has("pods -l tiersift.io/unit=thrifty")).isFalse();

    here.request(unit, "clean");
    assertCleansInTheCloud(unit);
    here.await("deployment/thrifty-workers", "/spec/replicas", 0);
  }

  @Test
  void workersFromTheirOwnChartServeAnEndpoint() {
    String unit = applyUnit("remote", "gc: {replicas: 0}");
    here.awaitReady(unit);
    here.patch(
        unit,
        "{'spec': {'gc': {'chunkLevel': 'Cloud', 'endpoint': 'https://far-workers."
            + here.name()
            + ".svc:9080'}}}");
    here.awaitReady(unit);
    assertThat(here.has("deployment/remote-workers")).isFalse();
    Program.helm(
            "install",
            "far",
            "../../charts/tiersift-workers",
            "--namespace",
            here.name(),
            "--wait",
            "--set-literal",
            "target=" + here.text(unit, "/status/url"),
            "--set",
            "secretName=remote-workers,credentialsSecretName=credentials,replicas=1,service.type=ClusterIP,image.repository="
                + Operator.REPOSITORY
                + ",image.tag="
                + Operator.TAG)
        .succeeds();

    leaveGarbageIn("remote");
    here.request(unit, "clean");
    assertCleansInTheCloud(unit);
    Program.helm("uninstall", "far", "--namespace", here.name()).succeeds();
  }

  @Test
  void aDeletedUnitKeepsItsObjectsUnlessItsOwnPolicyIsDelete() throws Exception {
    String unit = applyUnit("kept", "gc: {replicas: 0}");
    here.awaitReady(unit);
    leaveGarbageIn("kept");
    here.kubectl("delete " + unit);
    eventually(
        () ->
            assertThat(here.kubectl("logs vault-0").lines())
                .anyMatch(line -> line.contains("DeletePolicy") && line.contains("k8s.unit.kept")));

    // Another bucket under the same name is another unit.
    applyUnit(
        "kept",
        "elsewhere",
        "credentialsSecretRef: {name: credentials}, gc: {replicas: 0}, reclaimPolicy: Delete");
    here.awaitFault(unit, "Conflict", "holds no unit");
    here.kubectl("delete " + unit);
    try (Tunnel data = data()) {
      assertThat(data.read("kept/live")).hasBinaryContent(noise("kept".hashCode(), 1 << 20));
      data.put("local", new byte[1]);

      here.putSecret("brief", cloud.credentials());
      applyUnit(
          "kept",
          "kept",
          "credentialsSecretRef: {name: brief}, gc: {replicas: 0}, reclaimPolicy: Delete");
      here.awaitReady(unit);
      here.kubectl("delete secret/brief " + unit);
      assertThat(data.list("kept/")).isEmpty();
      assertThat(data.list("local")).hasSize(1);
    }
    assertThat(cloud.sizeBytes("kept")).isLessThan(1000);
  }

  @Test
  @EnabledIfSystemProperty(named = "long", matches = "true")
  void aUnitsOptionsAndTheMasterKeyChangeUnderItsBackups() throws Exception {
    String unit = applyUnit("changed", "gc: {replicas: 0}, reclaimPolicy: Delete");
    here.awaitReady(unit);
    leaveGarbageIn("changed");
    here.patch(unit, "{'spec': {'options': {'price-storage': '0.5'}}}");
    here.awaitReady(unit);
    assertThat(here.text(unit, "/status/url")).contains("price-storage=0.5");

    rotateKey("vault-key", "next-key");
    try (Tunnel data = data()) {
      assertThat(data.read("changed/live")).hasBinaryContent(noise("changed".hashCode(), 1 << 20));
    }
    // The other tests know the first key.
    rotateKey("next-key", "vault-key");
    here.patch(VAULT, "{'spec': {'keySecretRef': null}}");
    here.awaitReady(VAULT);
  }

  @Test
  void aBadImageAndABadScheduleCanBeTakenBack() {
    here.patch(VAULT, "{'spec': {'image': 'localhost/tiersift/none:0'}}");
    here.awaitFault(VAULT, "ImageUnavailable", "localhost/tiersift/none:0");
    here.patch(
        VAULT,
        "{'spec': {'image': null, 'checkSchedule': '61 * * * *', 'buckets': [{'name': 'data', 'secret': {'name': 'data'}}]}}");
    here.awaitFault(VAULT, "Invalid", "61");

    try (Tunnel limited = Tunnel.toAppliance(here, "data", "data")) {
      limited.put("limited", new byte[1]);
      here.patch(VAULT, "{'spec': {'checkSchedule': null, 'buckets': []}}");
      here.awaitReady(VAULT);
      assertThat(here.has("secret/data")).isFalse();
      assertThatThrownBy(() -> limited.list("")).hasMessageContaining("Status Code: 403");
    }
    try (Tunnel data = data()) {
      assertThat(data.list("limited")).hasSize(1);
    }
  }

  @Test
  void theVolumeAndKeyOutliveTheResourceAndAreAdoptedAgain() throws Exception {
    try (Tunnel data = data()) {
      data.put("precious", noise(1, 1000));
    }
    String key = here.secret("vault-key", "key");
    here.kubectl("delete --cascade=foreground " + VAULT);
    eventually(() -> assertThat(here.has("pod/vault-0")).isFalse());
    assertThat(here.get("secret/vault-key pvc/vault-store").findValues("ownerReferences"))
        .isEmpty();

    here.kubectl("delete secret/vault-key");
    here.apply(appliance("vault", SPEC));
    here.awaitFault(VAULT, "SecretMissing", "a new key would not open the store");
    here.apply(appliance("other", "storage: {size: 1Gi, storageClassName: none}"));
    here.awaitReason("dedupappliance/other", "VolumeSized", "Unbound");
    here.putSecret("vault-key", Map.of("key", here.secret("other-key", "key")));
    here.awaitFault(VAULT, "WrongKey", "does not hold the key of the store");
    assertThat(here.has("statefulset/vault")).isFalse();
    here.kubectl("delete dedupappliance/other");
    here.putSecret("vault-key", Map.of("key", key));
    here.awaitReady(VAULT);
    try (Tunnel data = data()) {
      assertThat(data.read("precious")).hasBinaryContent(noise(1, 1000));
    }
  }

  @Test
  void aBucketsObjectsExpire() {
    here.patch(VAULT, "{'spec': {'buckets': [{'name': 'brief', 'expireAfter': '1s'}]}}");
    here.awaitReady(VAULT);
    String unit = applyUnit("any", "gc: {replicas: 0}");
    try (Tunnel brief = Tunnel.toAppliance(here, "vault-root", "brief")) {
      brief.put("object", new byte[1]);
      eventually(
          () -> {
            here.request(unit, "move");
            assertThat(brief.list("")).isEmpty();
          });
    }
  }

  @Test
  @EnabledIfSystemProperty(named = "long", matches = "true")
  void aDamagedObjectShowsInTheIntactConditionUntilItsDataIsBackedUpAgain() throws Exception {
    here.apply(appliance("rotting", SPEC));
    String rotting = "dedupappliance/rotting";
    here.awaitReady(rotting);
    try (Tunnel data = Tunnel.toAppliance(here, "rotting", "rotting-root", "data")) {
      data.put("old", noise(2, 1 << 20));
      runOnVolume("rotting-store", "find /volume -path '*/active/data/*' -type f | xargs rm");
      assertThatThrownBy(() -> data.read("old").readAllBytes()).isInstanceOf(Exception.class);
    }
    assertThat(here.awaitReason(rotting, "Intact", "ObjectsDamaged")).contains("(1)");
    here.awaitReady(rotting);

    // A forwarded port may end with the connection that the failed read has broken.
    try (Tunnel data = Tunnel.toAppliance(here, "rotting", "rotting-root", "data")) {
      data.put("new", noise(2, 1 << 20));
      here.awaitReason(rotting, "Intact", "Intact");
      assertThat(data.read("old")).hasBinaryContent(noise(2, 1 << 20));
    }
    here.kubectl("delete " + rotting);
  }

  /** Runs a script in a pod of its own, as the appliance's user. */
  private void runOnVolume(String claim, String script) {
    here.apply(
        """
      apiVersion: v1
      kind: Pod
      metadata: {name: script}
      spec:
        restartPolicy: Never
        securityContext: {runAsNonRoot: true, runAsUser: 65532, seccompProfile: {type: RuntimeDefault}}
        volumes: [{name: volume, persistentVolumeClaim: {claimName: %s}}]
        containers:
        - name: script
          image: %s
          command: [sh, -c, "%s"]
          securityContext: {allowPrivilegeEscalation: false, capabilities: {drop: [ALL]}}
          volumeMounts: [{name: volume, mountPath: /volume}]
      """
            .formatted(claim, System.getenv("TIERSIFT_TEST_POSTGRES_IMAGE"), script));
    here.await("pod/script", "/status/phase", "Succeeded");
    here.kubectl("delete pod/script");
  }
}
