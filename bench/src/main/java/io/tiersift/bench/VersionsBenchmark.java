package io.tiersift.bench;

import static java.util.Objects.requireNonNull;

import io.tiersift.api.engine.BucketChange;
import io.tiersift.format.version.Versioning;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Instant;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ThreadLocalRandom;
import java.util.stream.Gatherers;
import java.util.stream.IntStream;
import software.amazon.awssdk.core.sync.RequestBody;
import software.amazon.awssdk.services.s3.S3Client;
import software.amazon.awssdk.services.s3.model.ObjectIdentifier;

/** Measures what versions cost: listings among many old ones, PUTs that leave one, and a clone. */
final class VersionsBenchmark {
  private static final int MANY = 100_000;
  private static final int LISTED = 1000;
  private static final int CLIENTS = 32;
  private static final int PUTS_EACH = 200;
  private static final List<String> KINDS = List.of("plain", "overwritten", "deleted");

  private VersionsBenchmark() {}

  static void run(WorkDirectory work) throws Exception {
    Path home = work.fresh("appliance");
    try (SmallChunkStore store = new SmallChunkStore(home.resolve("store"))) {
      fill(store);
    }
    try (RunningAppliance appliance = RunningAppliance.start(home);
        S3Client s3 = RunningAppliance.client(appliance.url())) {
      // Through the appliance, so that the listing meets the catalog as the deletions have left it.
      deleteAllButListed(s3);
      listings(s3);
      cloneBucket(appliance);
      puts(appliance, s3);
    }
  }

  private static void fill(SmallChunkStore store) throws IOException {
    for (String bucket : List.of("overwritten", "deleted", "large")) {
      store.engine().buckets().create(bucket);
      var _ = store.engine().buckets().change(bucket, new BucketChange(Versioning.ENABLED, null));
    }
    int step = MANY / LISTED + 1;
    store.putSmall(LISTED, 8, number -> "plain/" + keyOf(number * step));
    store.putSmall(MANY + LISTED, 8, number -> "overwritten/" + keyOf(number % LISTED * step));
    store.putSmall(MANY + LISTED, 8, number -> "deleted/" + keyOf(number));
    store.putSmall(MANY, 8, number -> "large/" + keyOf(number));
  }

  private static String keyOf(int number) {
    return "%07d".formatted(number);
  }

  /** Leaves a hundred deleted keys between each two that are listed. */
  private static void deleteAllButListed(S3Client s3) {
    IntStream.range(0, MANY + LISTED)
        .filter(number -> number % (MANY / LISTED + 1) != 0)
        .mapToObj(number -> ObjectIdentifier.builder().key(keyOf(number)).build())
        .gather(Gatherers.windowFixed(1000))
        .forEach(
            batch ->
                s3.deleteObjects(
                    request ->
                        request.bucket("deleted").delete(all -> all.objects(batch).quiet(true))));
  }

  /** The buckets take turns, so that none has the warmer server. */
  private static void listings(S3Client s3) throws IOException {
    Map<String, List<Long>> nanos = new HashMap<>();
    for (int round = 0; round < 400; round++) {
      for (String bucket : KINDS) {
        long start = System.nanoTime();
        if (s3.listObjectsV2(request -> request.bucket(bucket)).keyCount() != LISTED) {
          throw new IOException("bucket " + bucket + " has the wrong keys");
        }
        if (round >= 200) {
          nanos.computeIfAbsent(bucket, _ -> new ArrayList<>()).add(System.nanoTime() - start);
        }
      }
    }
    Figures.heading("Bucket", "A page of 1,000 keys, ms", "Against plain");
    double plain = Figures.median(requireNonNull(nanos.get("plain")), time -> time / 1e6);
    for (String bucket : KINDS) {
      double millis = Figures.median(requireNonNull(nanos.get(bucket)), time -> time / 1e6);
      Figures.row(bucket, Figures.decimal(millis, 1), Figures.decimal(millis / plain, 2));
    }
  }

  private static void cloneBucket(RunningAppliance appliance) throws Exception {
    long before = appliance.containerBytes();
    long start = System.nanoTime();
    appliance.command("bucket", "clone", "large", "clone", "--as-of", Instant.now().toString());
    double seconds = (System.nanoTime() - start) / 1e9;
    Figures.heading("Objects cloned", "s", "Bytes added to containers");
    Figures.row(
        Long.toString(appliance.admin().bucket("clone").objects()),
        Figures.decimal(seconds, 1),
        Long.toString(appliance.containerBytes() - before));
  }

  /**
   * Each round overwrites the same keys, so each PUT into the protected bucket leaves an old
   * version.
   */
  private static void puts(RunningAppliance appliance, S3Client s3) throws Exception {
    appliance.command("bucket", "create", "protected", "--protect", "30d");
    // Cleans of what the plain bucket's PUTs replace would slow both down.
    appliance.admin().removeSchedule("incremental");
    List<Double> plain = new ArrayList<>();
    List<Double> versioned = new ArrayList<>();
    for (int round = 0; round < 11; round++) {
      plain.add(putsPerSecond(s3, RunningAppliance.BUCKET));
      versioned.add(putsPerSecond(s3, "protected"));
    }
    double plainRate = Figures.median(plain.subList(4, 11), rate -> rate);
    double versionedRate = Figures.median(versioned.subList(4, 11), rate -> rate);
    Figures.heading("PUTs of 4 KiB a second, plain", "Versioned", "Ratio");
    Figures.row(
        Figures.decimal(plainRate, 0),
        Figures.decimal(versionedRate, 0),
        Figures.decimal(versionedRate / plainRate, 2));
  }

  private static double putsPerSecond(S3Client s3, String bucket) throws Exception {
    long start = System.nanoTime();
    S3LoadBenchmark.inParallel(
        CLIENTS,
        client -> {
          for (int i = 0; i < PUTS_EACH; i++) {
            String key = client + "/" + i;
            byte[] content = S3LoadBenchmark.noise(ThreadLocalRandom.current().nextLong(), 4096);
            s3.putObject(
                request -> request.bucket(bucket).key(key), RequestBody.fromBytes(content));
          }
        });
    return 1e9 * CLIENTS * PUTS_EACH / (double) (System.nanoTime() - start);
  }
}
