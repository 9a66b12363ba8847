package io.tiersift.worker;

import io.micrometer.core.instrument.FunctionCounter;
import io.micrometer.core.instrument.Gauge;
import io.micrometer.core.instrument.MeterRegistry;
import io.quarkus.runtime.Startup;
import jakarta.inject.Singleton;
import java.util.concurrent.TimeUnit;

/** The worker's Prometheus metrics. They include no name of a container or a bucket. */
@Startup
@Singleton
final class Metrics {
  private final MeterRegistry registry;

  Metrics(MeterRegistry registry, Admission admission, Bucket bucket) {
    this.registry = registry;
    Gauge.builder("tiersift.worker.recipes.running", admission, Admission::recipes)
        .register(registry);
    Gauge.builder("tiersift.worker.reserved.bytes", admission, Admission::reservedBytes)
        .register(registry);
    FunctionCounter.builder(
            "tiersift.worker.read.bytes", bucket.store(), store -> (double) store.downloadedBytes())
        .register(registry);
    FunctionCounter.builder(
            "tiersift.worker.written.bytes",
            bucket.store(),
            store -> (double) store.uploadedBytes())
        .register(registry);
  }

  void answered(String kind, int status, long nanos) {
    registry
        .timer("tiersift.worker.recipes", "kind", kind, "status", Integer.toString(status))
        .record(nanos, TimeUnit.NANOSECONDS);
  }
}
