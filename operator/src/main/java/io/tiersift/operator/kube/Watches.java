package io.tiersift.operator.kube;

import io.fabric8.kubernetes.api.model.HasMetadata;
import io.fabric8.kubernetes.api.model.Secret;
import io.fabric8.kubernetes.client.informers.cache.ReducedStateItemStore;
import io.javaoperatorsdk.operator.api.config.informer.InformerEventSourceConfiguration;
import io.javaoperatorsdk.operator.api.reconciler.Context;
import io.javaoperatorsdk.operator.api.reconciler.EventSourceContext;
import io.javaoperatorsdk.operator.processing.event.ResourceID;
import io.javaoperatorsdk.operator.processing.event.source.EventSource;
import io.javaoperatorsdk.operator.processing.event.source.filter.OnUpdateFilter;
import io.javaoperatorsdk.operator.processing.event.source.informer.InformerEventSource;
import java.util.function.BiPredicate;
import java.util.function.Function;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** Says which changes in the cluster call for a reconcile of which resources. */
public record Watches<P extends HasMetadata>(EventSourceContext<P> context) {
  // Other people's Secrets can be a megabyte each.
  private static final long SECRETS_PER_PAGE = 20;

  public static <T extends HasMetadata> InformerEventSource<T, ?> cacheOf(
      Context<?> context, Class<T> type) {
    return (InformerEventSource<T, ?>) context.eventSourceRetriever().getEventSourceFor(type);
  }

  /** Watches the children of one type. */
  public <T extends HasMetadata> EventSource<?, P> children(Class<T> type) {
    return source(
        related(type, Names::isLabelledFor)
            .withLabelSelector(Names.MANAGED_BY + "=" + Names.OPERATOR));
  }

  /** Watches all Secrets, and keeps only their names. */
  public EventSource<?, P> secrets(Function<P, Stream<String>> namesIn) {
    return source(
        related(
                Secret.class,
                (resource, secret) ->
                    namesIn.apply(resource).anyMatch(secret.getMetadata().getName()::equals))
            .withItemStore(
                new ReducedStateItemStore<>(
                    ReducedStateItemStore.NAME_KEY_STATE,
                    Secret.class,
                    context.getClient().getKubernetesSerialization()))
            .withInformerListLimit(SECRETS_PER_PAGE));
  }

  /** Watches the custom resources of the other kind. */
  public <T extends HasMetadata> EventSource<?, P> others(
      Class<T> type, BiPredicate<P, T> concerns, OnUpdateFilter<T> updateFilter) {
    return source(related(type, concerns).withOnUpdateFilter(updateFilter));
  }

  private <T extends HasMetadata> InformerEventSourceConfiguration.Builder<T> related(
      Class<T> type, BiPredicate<P, T> concerns) {
    return InformerEventSourceConfiguration.from(type, context.getPrimaryResourceClass())
        .withNamespacesInheritedFromController()
        .withSecondaryToPrimaryMapper(
            changed ->
                context
                    .getPrimaryCache()
                    .list(
                        resource ->
                            resource
                                    .getMetadata()
                                    .getNamespace()
                                    .equals(changed.getMetadata().getNamespace())
                                && concerns.test(resource, changed))
                    .map(ResourceID::fromResource)
                    .collect(Collectors.toSet()));
  }

  private <T extends HasMetadata> EventSource<?, P> source(
      InformerEventSourceConfiguration.Builder<T> configuration) {
    return new InformerEventSource<>(configuration.build(), context);
  }
}
