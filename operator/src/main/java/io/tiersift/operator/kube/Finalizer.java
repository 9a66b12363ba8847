package io.tiersift.operator.kube;

import io.fabric8.kubernetes.api.model.HasMetadata;
import io.fabric8.kubernetes.client.KubernetesClient;
import io.fabric8.kubernetes.client.dsl.base.PatchContext;
import io.fabric8.kubernetes.client.dsl.base.PatchType;
import io.tiersift.crds.Formats;
import io.tiersift.crds.ReclaimPolicy;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * Adds and removes the operator's finalizer. A resource has it only while its reclaim policy is
 * Delete. So with Retain its deletion needs nothing, not even the operator.
 */
record Finalizer(KubernetesClient client) {
  private static final String NAME = Formats.GROUP + "/reclaim";

  static boolean isOn(HasMetadata resource) {
    return resource.hasFinalizer(NAME);
  }

  /**
   * Adds or removes the finalizer as the policy says. Returns the resource to go on with, or null
   * if there is nothing more to do. A resource that is to be reclaimed is never taken from a cache.
   */
  <R extends HasMetadata> @Nullable R syncWithPolicy(R cached, Function<R, ReclaimPolicy> policy) {
    R resource = cached.isMarkedForDeletion() ? client.resource(cached).get() : cached;
    if (resource == null
        || !resource.getMetadata().getUid().equals(cached.getMetadata().getUid())) {
      return null;
    }
    boolean wanted = policy.apply(resource) == ReclaimPolicy.DELETE;
    if (!resource.isMarkedForDeletion()) {
      return wanted == isOn(resource) ? resource : set(resource, wanted);
    }
    if (!wanted) {
      remove(resource);
    }
    return wanted && isOn(resource) ? resource : null;
  }

  void remove(HasMetadata resource) {
    var _ = set(resource, false);
  }

  private <R extends HasMetadata> R set(R resource, boolean on) {
    List<String> finalizers = new ArrayList<>(resource.getFinalizers());
    finalizers.remove(NAME);
    if (on) {
      finalizers.add(NAME);
    }
    Object patch =
        Map.of(
            "metadata",
            Map.of(
                "finalizers",
                finalizers,
                "resourceVersion",
                resource.getMetadata().getResourceVersion()));
    return client
        .resource(resource)
        .patch(
            PatchContext.of(PatchType.JSON_MERGE),
            client.getKubernetesSerialization().asJson(patch));
  }
}
