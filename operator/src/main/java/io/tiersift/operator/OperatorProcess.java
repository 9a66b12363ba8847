package io.tiersift.operator;

import com.fasterxml.jackson.databind.DeserializationFeature;
import com.fasterxml.jackson.databind.json.JsonMapper;
import io.fabric8.kubernetes.client.KubernetesClient;
import io.fabric8.kubernetes.client.KubernetesClientBuilder;
import io.fabric8.kubernetes.client.utils.KubernetesSerialization;
import io.javaoperatorsdk.operator.Operator;
import io.javaoperatorsdk.operator.api.config.LeaderElectionConfiguration;
import io.micrometer.core.instrument.MeterRegistry;
import io.quarkus.runtime.Startup;
import io.tiersift.operator.admin.ApplianceConnector;
import io.tiersift.operator.appliance.ApplianceReconciler;
import io.tiersift.operator.unit.UnitReconciler;
import jakarta.annotation.PreDestroy;
import jakarta.inject.Singleton;
import java.time.Duration;
import java.util.Optional;
import org.eclipse.microprofile.config.inject.ConfigProperty;
import org.eclipse.microprofile.health.HealthCheck;
import org.eclipse.microprofile.health.HealthCheckResponse;
import org.eclipse.microprofile.health.Liveness;

/**
 * Starts the reconcilers once this replica is the leader. Its liveness check passes while their
 * watches are healthy.
 */
@Startup
@Singleton
@jakarta.enterprise.inject.Default
@Liveness
final class OperatorProcess implements HealthCheck {
  private static final int RECONCILES_AT_ONCE = 16;

  private final Operator operator;

  OperatorProcess(
      MeterRegistry meters,
      @ConfigProperty(name = "tiersift.appliance.image") String applianceImage,
      @ConfigProperty(name = "tiersift.worker.image") String workerImage,
      @ConfigProperty(name = "tiersift.watch.namespace") Optional<String> watched,
      @ConfigProperty(name = "tiersift.lease") String lease,
      @ConfigProperty(name = "tiersift.refresh.seconds") int refreshSeconds) {
    operator =
        new Operator(
            settings ->
                settings
                    .withKubernetesClient(client())
                    .withConcurrentReconciliationThreads(RECONCILES_AT_ONCE)
                    .withReconciliationTerminationTimeout(Duration.ofSeconds(5))
                    .withLeaderElectionConfiguration(new LeaderElectionConfiguration(lease)));
    Duration refresh = Duration.ofSeconds(refreshSeconds);
    new ApplianceReconciler(applianceImage, ApplianceConnector.IN_CLUSTER, refresh, meters)
        .registerWith(operator, watched);
    new UnitReconciler(workerImage, ApplianceConnector.IN_CLUSTER, refresh, meters)
        .registerWith(operator, watched);
    operator.start();
  }

  /**
   * Builds a Kubernetes client that ignores unknown fields, since a newer definition may be
   * installed while this release still runs.
   */
  private static KubernetesClient client() {
    JsonMapper json =
        JsonMapper.builder().disable(DeserializationFeature.FAIL_ON_UNKNOWN_PROPERTIES).build();
    return new KubernetesClientBuilder()
        .withKubernetesSerialization(new KubernetesSerialization(json, true))
        .build();
  }

  @Override
  public HealthCheckResponse call() {
    return HealthCheckResponse.named("watches")
        .status(operator.getRuntimeInfo().allEventSourcesAreHealthy())
        .build();
  }

  @PreDestroy
  void close() {
    operator.stop();
  }
}
