package io.tiersift.appliance;

import static java.util.Objects.requireNonNull;

import com.fasterxml.jackson.databind.JsonNode;
import io.micrometer.core.instrument.FunctionCounter;
import io.micrometer.core.instrument.Gauge;
import io.micrometer.core.instrument.MeterRegistry;
import io.micrometer.core.instrument.Tags;
import io.tiersift.api.admin.Job;
import io.tiersift.appliance.http.Exchange;
import io.tiersift.appliance.http.Transfers;
import io.tiersift.appliance.jobs.Jobs;
import io.tiersift.engine.ReadReport;
import java.nio.file.Path;
import java.util.Locale;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.ToLongFunction;

/**
 * What Prometheus is told. No name of an object or a bucket is among it. {@link TierMetrics} has
 * the rest.
 */
final class Metrics {
  private final MeterRegistry registry;
  private final Map<String, AtomicLong> lastSuccess = new ConcurrentHashMap<>();

  Metrics(MeterRegistry registry, Path directory, Transfers transfers) {
    this.registry = registry;
    Gauge.builder("tiersift.disk.free.bytes", () -> directory.toFile().getUsableSpace())
        .register(registry);
    Gauge.builder("tiersift.disk.size.bytes", () -> directory.toFile().getTotalSpace())
        .register(registry);
    Map.<String, ToLongFunction<ReadReport>>of(
            "needed.bytes",
            ReadReport::neededBytes,
            "fetched.bytes",
            ReadReport::fetchedBytes,
            "container.bytes",
            ReadReport::containerBytes,
            "requests",
            ReadReport::requests)
        .forEach(
            (name, figure) ->
                FunctionCounter.builder(
                        "tiersift.read." + name,
                        transfers,
                        all -> (double) figure.applyAsLong(all.sent()))
                    .register(registry));
    Gauge.builder("tiersift.transfers.waiting", transfers::waiting).register(registry);
  }

  void watch(Jobs jobs) {
    Gauge.builder("tiersift.jobs.open", jobs::openCount).register(registry);
    jobs.all().reversed().forEach(this::noteSuccess);
  }

  void answered(String operation, Exchange exchange, long nanos) {
    registry
        .timer(
            "tiersift.requests",
            "operation",
            operation,
            "status",
            Integer.toString(exchange.status()))
        .record(nanos, TimeUnit.NANOSECONDS);
    registry.counter("tiersift.received.bytes").increment((double) exchange.receivedBytes());
    registry.counter("tiersift.sent.bytes").increment((double) exchange.sentBytes());
  }

  void ended(Job job) {
    registry
        .counter(
            "tiersift.jobs.ended",
            "kind",
            job.task().kind(),
            "state",
            job.state().name().toLowerCase(Locale.ROOT))
        .increment();
    noteSuccess(job);
  }

  private void noteSuccess(Job job) {
    JsonNode result = job.result();
    // A check that finds damage has succeeded as a job, but must not silence an alert.
    if (result != null && job.complaint().isEmpty() && !result.path("dryRun").asBoolean()) {
      lastSuccess
          .computeIfAbsent(
              job.task().kind(),
              kind ->
                  requireNonNull(
                      registry.gauge(
                          "tiersift.jobs.last.success.timestamp.seconds",
                          Tags.of("kind", kind),
                          new AtomicLong())))
          .accumulateAndGet(requireNonNull(job.finished()).getEpochSecond(), Math::max);
    }
  }
}
