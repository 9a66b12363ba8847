package io.tiersift.worker;

import io.tiersift.format.ContainerId;
import io.tiersift.format.ContainerKind;
import io.tiersift.objectstore.CountingObjectStore;
import io.tiersift.objectstore.ObjectStore;
import io.tiersift.objectstore.ObjectStoreException;
import io.tiersift.objectstore.provider.Providers;
import jakarta.annotation.PreDestroy;
import jakarta.enterprise.inject.Default;
import jakarta.inject.Singleton;
import java.util.concurrent.TimeUnit;
import org.eclipse.microprofile.health.HealthCheck;
import org.eclipse.microprofile.health.HealthCheckResponse;
import org.eclipse.microprofile.health.Readiness;
import org.jboss.logging.Logger;

/** The unit's bucket, and the readiness check: the worker is ready while the bucket answers. */
@Singleton
@Default
@Readiness
final class Bucket implements HealthCheck {
  // How long a successful check is trusted, since each request to the bucket is billed.
  private static final long TRUSTED_NANOS = TimeUnit.MINUTES.toNanos(1);

  private final ObjectStore shared;
  private final CountingObjectStore counted;
  private volatile long trustedUntilNanos = System.nanoTime();

  Bucket(WorkerSettings settings) {
    shared = Providers.open(settings.target());
    counted = new CountingObjectStore(shared);
  }

  CountingObjectStore store() {
    return counted;
  }

  @Override
  public HealthCheckResponse call() {
    try {
      if (System.nanoTime() - trustedUntilNanos >= 0) {
        var _ = shared.stat(new ContainerId(ContainerKind.DATA, 0, 0).key());
        trustedUntilNanos = System.nanoTime() + TRUSTED_NANOS;
      }
      return HealthCheckResponse.up("bucket");
    } catch (ObjectStoreException e) {
      // The answer is public, so the details go to the log.
      Logger.getLogger(Bucket.class).warn(e.getMessage());
      return HealthCheckResponse.named("bucket")
          .withData("reason", e.reason().name())
          .down()
          .build();
    }
  }

  @PreDestroy
  void close() {
    shared.close();
  }
}
