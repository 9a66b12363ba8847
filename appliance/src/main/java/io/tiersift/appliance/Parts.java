package io.tiersift.appliance;

import io.micrometer.core.instrument.MeterRegistry;
import io.quarkus.runtime.Startup;
import io.tiersift.appliance.admin.AdminEndpoint;
import io.tiersift.appliance.auth.AccessKeys;
import io.tiersift.appliance.auth.Grant;
import io.tiersift.appliance.http.Transfers;
import io.tiersift.appliance.jobs.Jobs;
import io.tiersift.appliance.jobs.Work;
import io.tiersift.appliance.s3.S3Endpoint;
import io.tiersift.appliance.settings.Settings;
import io.tiersift.appliance.tiers.SpaceGauge;
import io.tiersift.appliance.tiers.Units;
import io.tiersift.cloud.service.ServiceSettings;
import io.tiersift.engine.StoreException;
import io.tiersift.engine.server.ServedStore;
import jakarta.annotation.PreDestroy;
import jakarta.enterprise.inject.Default;
import jakarta.inject.Singleton;
import java.io.IOException;
import java.time.Duration;
import java.time.InstantSource;
import java.util.Objects;
import java.util.concurrent.Executors;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.TimeUnit;
import org.eclipse.microprofile.config.inject.ConfigProperty;
import org.eclipse.microprofile.health.HealthCheck;
import org.eclipse.microprofile.health.HealthCheckResponse;
import org.eclipse.microprofile.health.Readiness;
import org.jboss.logging.Logger;

/**
 * Puts the appliance together, and takes it apart after the last request. It is ready while its
 * catalog answers.
 */
@Startup
@Singleton
@Default
@Readiness
final class Parts implements HealthCheck {
  private static final Logger LOG = Logger.getLogger(Parts.class);
  private static final Duration TICK = Duration.ofSeconds(5);

  private interface Chore {
    void run() throws StoreException;
  }

  final S3Endpoint s3;
  final AdminEndpoint admin;
  final DashboardFiles dashboard = new DashboardFiles();
  final Metrics metrics;
  private final ServedStore store;
  private final Jobs jobs;
  private final SpaceGauge gauge;
  private final ScheduledExecutorService timer = Executors.newSingleThreadScheduledExecutor();

  Parts(
      MeterRegistry registry, @ConfigProperty(name = "quarkus.application.version") String version)
      throws IOException {
    Appliance.Opened opened = Appliance.opened();
    store = opened.settings().store();
    opened.events().start(registry);
    InstantSource clock = InstantSource.system();
    Transfers transfers = new Transfers();
    AccessKeys keys =
        new AccessKeys(opened.root(), new Settings<>(opened.settings(), "key", Grant.class));
    Units units = Units.open(opened.settings(), opened.credentials(), clock);
    gauge = units.gauge();
    metrics = new Metrics(registry, opened.directory(), transfers);
    Work work =
        Work.open(
            units,
            clock,
            Boolean.parseBoolean(ServiceSettings.get("hold.expiry")),
            transfers::areBusy,
            metrics::ended);
    jobs = work.jobs();
    metrics.watch(jobs);

    s3 =
        new S3Endpoint(
            store,
            transfers,
            keys,
            work.policies(),
            jobs,
            Objects.requireNonNullElse(ServiceSettings.get("domain"), "localhost"));
    admin =
        new AdminEndpoint(
            store,
            transfers,
            keys,
            units,
            work,
            opened.epoch(),
            new AdminEndpoint.Installation(version, opened.directory()));
    repeat("advancing the epoch", opened.epoch(), opened.epoch(), store::advanceEpoch);
    repeat("starting scheduled jobs", Duration.ZERO, TICK, work.schedules()::startDue);
    repeat(
        "listing tiers for the metrics",
        Duration.ZERO,
        TICK,
        new TierMetrics(registry, units)::followTiers);
    // So that the timelines have no gaps while nobody watches. A store that has not changed is not
    // marked.
    repeat(
        "measuring the tiers",
        Duration.ofHours(1),
        Duration.ofHours(1),
        () -> units.tiers().forEach(gauge::latest));
  }

  private void repeat(String what, Duration first, Duration pause, Chore chore) {
    Runnable surviving =
        () -> {
          try {
            chore.run();
          } catch (StoreException | RuntimeException | Error e) {
            // Anything that got through would end the repetition for good.
            LOG.error(what + " failed", e);
          }
        };
    var _ =
        timer.scheduleWithFixedDelay(
            surviving, first.toMillis(), pause.toMillis(), TimeUnit.MILLISECONDS);
  }

  @Override
  public HealthCheckResponse call() {
    try {
      var _ = store.units();
      return HealthCheckResponse.up("store");
    } catch (StoreException e) {
      LOG.error(e.getMessage());
      return HealthCheckResponse.down("store");
    }
  }

  @PreDestroy
  void close() {
    timer.shutdownNow();
    jobs.close();
    gauge.close();
    try {
      store.close();
    } catch (StoreException e) {
      LOG.error(e.getMessage());
    }
  }
}
