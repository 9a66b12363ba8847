package io.tiersift.bench;

import static java.util.Objects.requireNonNull;

import io.tiersift.client.AdminClient;
import java.io.IOException;
import java.time.Duration;
import java.time.Instant;
import software.amazon.awssdk.core.sync.RequestBody;
import software.amazon.awssdk.services.s3.S3Client;

/**
 * Sends an appliance many small PUTs that name a unit's storage class, and waits until all have
 * been moved there.
 */
final class StorageClassBenchmark {
  private static final int CLIENTS = 25;
  private static final int PUTS_EACH = 400;

  private StorageClassBenchmark() {}

  static void run(WorkDirectory work) throws Exception {
    try (Site site =
        new Site(work.fresh("site"), new Link(Site.s3(), 125e6, Duration.ofMillis(20)))) {
      site.addUnit();
      try (RunningAppliance appliance = RunningAppliance.start(site.home);
          S3Client s3 = RunningAppliance.client(appliance.url())) {
        site.link.reset();
        long start = System.nanoTime();
        // The client does not retry, so one refusal fails the benchmark.
        S3LoadBenchmark.inParallel(
            CLIENTS,
            client -> {
              for (int i = 0; i < PUTS_EACH; i++) {
                long number = (long) client * PUTS_EACH + i;
                s3.putObject(
                    request ->
                        request
                            .bucket(RunningAppliance.BUCKET)
                            .key("k" + number)
                            .storageClass(Site.UNIT),
                    RequestBody.fromBytes(S3LoadBenchmark.noise(number, 2048)));
              }
            });
        double stored = (double) (System.nanoTime() - start) / 1e9;
        awaitMoved(appliance.admin());
        Figures.heading("PUTs", "All acknowledged, s", "All moved, s", "Requests to the bucket");
        Figures.row(
            Integer.toString(CLIENTS * PUTS_EACH),
            Figures.decimal(stored, 1),
            Figures.decimal((double) (System.nanoTime() - start) / 1e9, 1),
            Long.toString(site.link.requests()));
      }
    }
  }

  private static void awaitMoved(AdminClient admin) throws IOException, InterruptedException {
    Instant deadline = Instant.now().plus(Duration.ofMinutes(5));
    while (requireNonNull(admin.tier(Site.UNIT).space()).objects() < CLIENTS * PUTS_EACH) {
      if (Instant.now().isAfter(deadline)) {
        throw new IOException("not all objects were moved");
      }
      Thread.sleep(100);
    }
  }
}
