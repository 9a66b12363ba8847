package io.tiersift.operator.kube;

import io.fabric8.kubernetes.api.model.HasMetadata;
import io.fabric8.kubernetes.client.KubernetesClient;
import io.javaoperatorsdk.operator.api.reconciler.Context;

/** Holds what one reconciliation of one resource works with. */
public record Reconciliation<R extends HasMetadata>(
    R resource, Context<R> context, ChildObjects children, Conditions conditions) {

  public KubernetesClient client() {
    return context.getClient();
  }

  public String namespace() {
    return resource.getMetadata().getNamespace();
  }

  public Secrets secrets() {
    return new Secrets(resource, children);
  }

  public Events events() {
    return new Events(client(), resource);
  }
}
