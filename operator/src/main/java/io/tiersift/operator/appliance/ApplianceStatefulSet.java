package io.tiersift.operator.appliance;

import io.fabric8.kubernetes.api.model.PodTemplateSpec;
import io.fabric8.kubernetes.api.model.VolumeBuilder;
import io.fabric8.kubernetes.api.model.apps.StatefulSet;
import io.fabric8.kubernetes.api.model.apps.StatefulSetBuilder;
import io.fabric8.kubernetes.api.model.apps.StatefulSetStatus;
import io.tiersift.api.admin.Api;
import io.tiersift.crds.ApplianceSpec;
import io.tiersift.crds.DedupAppliance;
import io.tiersift.operator.admin.Endpoint;
import io.tiersift.operator.kube.Names;
import io.tiersift.operator.kube.PodTemplate;
import io.tiersift.operator.kube.Pods;
import io.tiersift.operator.kube.Problem;
import io.tiersift.operator.kube.Reconciliation;
import io.tiersift.operator.kube.SecretData;
import java.time.Duration;
import java.util.Objects;

/** Applies the StatefulSet that runs the appliance's one pod, and checks its rollout. */
record ApplianceStatefulSet(Reconciliation<DedupAppliance> reconciliation, String defaultImage) {
  // Requests get 60 s to finish, and jobs 20 s more.
  private static final Duration GRACE_PERIOD = Duration.ofSeconds(100);

  /** Applies the spec whatever the pod's health, so that a bad change can always be undone. */
  StatefulSet apply(SecretData key, SecretData root) throws Problem {
    DedupAppliance appliance = reconciliation.resource();
    String name = new Endpoint(appliance).name();
    return reconciliation
        .children()
        .apply(
            StatefulSet.class,
            new StatefulSetBuilder()
                .withMetadata(Names.metadata(appliance, name))
                .withNewSpec()
                .withReplicas(1)
                .withServiceName(name)
                .withNewSelector()
                .withMatchLabels(Names.selector(appliance))
                .endSelector()
                .withTemplate(template(key, root))
                .endSpec()
                .build());
  }

  StatefulSet existing() throws Problem {
    return reconciliation
        .children()
        .cached(StatefulSet.class, new Endpoint(reconciliation.resource()).name())
        .filter(set -> set.hasOwnerReferenceFor(reconciliation.resource()))
        .orElseThrow(() -> Problem.waiting("NotStarted", "the appliance has no StatefulSet yet"));
  }

  void requireRolledOut(StatefulSet set) throws Problem {
    StatefulSetStatus status = set.getStatus();
    boolean isObserved =
        status != null && set.getMetadata().getGeneration().equals(status.getObservedGeneration());
    if (status != null
        && isObserved
        && Objects.equals(status.getUpdatedReplicas(), 1)
        && Objects.equals(status.getReadyReplicas(), 1)) {
      return;
    }
    Pods pods = Pods.of(reconciliation.client(), reconciliation.resource());
    // The set is read after its pods, so that none of them can be of a later revision.
    StatefulSet now =
        reconciliation.children().live(StatefulSet.class, set.getMetadata().getName());
    if (now != null) {
      replaceStuck(pods, now);
    }
    throw pods.diagnose(set);
  }

  /**
   * Deletes a pod of an old revision that is not ready. A StatefulSet waits for a pod to be ready
   * before it replaces it, even if that can never be.
   */
  private void replaceStuck(Pods pods, StatefulSet set) {
    StatefulSetStatus status = set.getStatus();
    if (status != null
        && set.getMetadata().getGeneration().equals(status.getObservedGeneration())) {
      pods.all().stream()
          .filter(pod -> pod.hasOwnerReferenceFor(set) && !Pods.isReady(pod))
          .filter(
              pod ->
                  !status
                      .getUpdateRevision()
                      .equals(pod.getMetadata().getLabels().get("controller-revision-hash")))
          .forEach(reconciliation.children()::deleteIfUnchanged);
    }
  }

  private PodTemplateSpec template(SecretData key, SecretData root) throws Problem {
    ApplianceSpec spec = reconciliation.resource().getSpec();
    PodTemplate pod =
        new PodTemplate(
            reconciliation.resource(),
            spec.pod(),
            "appliance",
            Objects.requireNonNullElse(spec.image(), defaultImage),
            Endpoint.PORT);
    pod.mount(
        new VolumeBuilder()
            .withName("store")
            .withNewPersistentVolumeClaim(StoreClaim.nameFor(reconciliation.resource()), false)
            .build(),
        "/volume");
    pod.set("TIERSIFT_STORE", "/volume/store");
    // The spec may have changed while no pod ran, and the store has the expiries of before.
    pod.set("TIERSIFT_HOLD_EXPIRY", "true");
    pod.setFile("TIERSIFT_KEY_FILE", key, KeySecret.KEY);
    pod.set(Api.ACCESS_KEY_VARIABLE, root, Endpoint.ACCESS_KEY);
    pod.set(Api.SECRET_KEY_VARIABLE, root, Endpoint.SECRET_KEY);
    new ApplianceReplica(reconciliation).addTo(pod);
    if (spec.domain() != null) {
      pod.set("TIERSIFT_DOMAIN", spec.domain());
    }
    if (spec.tlsSecretRef() != null) {
      pod.enableTls(reconciliation.secrets().read(spec.tlsSecretRef().name()));
    }
    return pod.build(
        Objects.requireNonNullElseGet(
            spec.resources(), () -> PodTemplate.resources("250m", "1Gi", "2Gi")),
        "/_/health",
        GRACE_PERIOD);
  }
}
