package io.tiersift.bench;

import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.SplittableRandom;
import java.util.concurrent.Callable;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.ThreadLocalRandom;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import software.amazon.awssdk.core.sync.RequestBody;
import software.amazon.awssdk.services.s3.S3Client;

/** Measures the S3 endpoint under load: many clients at once, many small objects, and many keys. */
final class S3LoadBenchmark {
  private static final String BUCKET = RunningAppliance.BUCKET;
  private static final int SMALL_CLIENTS = 32;
  private static final int SMALL_PUTS_EACH = 400;
  private static final int LARGE_BYTES = 24 << 20;

  private S3LoadBenchmark() {}

  static void run(WorkDirectory work) throws Exception {
    try (RunningAppliance appliance = RunningAppliance.start(work.fresh("appliance"));
        S3Client s3 = RunningAppliance.client(appliance.url())) {
      smallObjects(appliance, s3);
      crowd(appliance, s3);
    }
    Figures.heading("Keys", "A page of 1,000, ms", "A page of 100 folders, ms");
    for (int keys : List.of(10_000, 1_000_000)) {
      listing(keys, work.fresh("appliance"));
    }
  }

  private static void smallObjects(RunningAppliance appliance, S3Client s3) throws Exception {
    Figures.heading("Round of 32 clients", "PUTs of 4 KiB", "A second", "Data containers");
    for (int round = 1; round <= 5; round++) {
      long before = containers(appliance);
      double rate = smallPutsPerSecond(s3);
      Figures.row(
          Integer.toString(round),
          Integer.toString(SMALL_CLIENTS * SMALL_PUTS_EACH),
          Figures.decimal(rate, 0),
          Long.toString(containers(appliance) - before));
    }
  }

  /** Runs one round of PUTs of 4 KiB from 32 clients. */
  static double smallPutsPerSecond(S3Client s3) throws InterruptedException, ExecutionException {
    long start = System.nanoTime();
    inParallel(
        SMALL_CLIENTS,
        _ -> {
          for (int i = 0; i < SMALL_PUTS_EACH; i++) {
            long seed = ThreadLocalRandom.current().nextLong();
            s3.putObject(
                request -> request.bucket(BUCKET).key("small/" + seed),
                RequestBody.fromBytes(noise(seed, 4096)));
          }
        });
    return 1e9 * SMALL_CLIENTS * SMALL_PUTS_EACH / (double) (System.nanoTime() - start);
  }

  private static long containers(RunningAppliance appliance) throws IOException {
    Path data = appliance.home().resolve("store/active/data");
    try (Stream<Path> files =
        Files.exists(data)
            ? Files.find(data, 2, (_, kind) -> kind.isRegularFile())
            : Stream.empty()) {
      return files.count();
    }
  }

  /**
   * Runs 64 writers, 16 readers and repeated cleans at once. Each writer overwrites its object with
   * one that shares half of it, so that the cleans have work.
   */
  private static void crowd(RunningAppliance appliance, S3Client s3) throws Exception {
    AtomicInteger writersLeft = new AtomicInteger(64);
    AtomicInteger reads = new AtomicInteger();
    AtomicInteger cleans = new AtomicInteger();
    put(s3, 0, 0);
    long start = System.nanoTime();
    inParallel(
        64 + 16 + 1,
        client -> {
          if (client < 64) {
            try {
              for (int version = 1; version <= 2; version++) {
                put(s3, client + 1, version);
              }
            } finally {
              writersLeft.decrementAndGet();
            }
            verify(s3, client + 1, 2);
          }
          while (client >= 64 && writersLeft.get() > 0) {
            if (client < 80) {
              verify(s3, 0, 0);
              reads.incrementAndGet();
            } else {
              appliance.command("clean", "--all");
              cleans.incrementAndGet();
            }
          }
        });
    double seconds = (System.nanoTime() - start) / 1e9;
    appliance.command("check", "--read-data");
    Figures.heading("PUTs of 24 MiB", "Verified GETs", "Cleans", "s", "Peak resident memory, MiB");
    Figures.row(
        "128",
        Integer.toString(64 + reads.get()),
        cleans.toString(),
        Figures.decimal(seconds, 0),
        Figures.decimal(TimedProcess.peakMibOf(appliance.process()), 0));
  }

  private static InputStream content(int object, int version) {
    ByteBuffer content = ByteBuffer.allocate(LARGE_BYTES);
    for (int piece = 0; content.hasRemaining(); piece++) {
      content.put(noise(1_000_000L * object + 10L * piece + (long) piece % 2 * version, 1 << 18));
    }
    return new ByteArrayInputStream(content.array());
  }

  private static void put(S3Client s3, int object, int version) {
    s3.putObject(
        request -> request.bucket(BUCKET).key("large/" + object),
        RequestBody.fromContentProvider(
            () -> content(object, version), LARGE_BYTES, "application/octet-stream"));
  }

  private static void verify(S3Client s3, int object, int version) throws IOException {
    if (PeerBenchmark.checksum(
            s3.getObject(request -> request.bucket(BUCKET).key("large/" + object)))
        != PeerBenchmark.checksum(content(object, version))) {
      throw new IOException("object " + object + " came back changed");
    }
  }

  private static void listing(int keys, Path home) throws IOException {
    try (SmallChunkStore store = new SmallChunkStore(home.resolve("store"))) {
      store.putSmall(keys, 8, number -> "%s/%02d/%07d".formatted(BUCKET, number % 100, number));
    }
    try (RunningAppliance appliance = RunningAppliance.start(home);
        S3Client s3 = RunningAppliance.client(appliance.url())) {
      SplittableRandom random = new SplittableRandom(1);
      Figures.row(
          Integer.toString(keys),
          medianMillis(
              () ->
                  s3.listObjectsV2(
                      request ->
                          request
                              .bucket(BUCKET)
                              .startAfter(
                                  "%02d/%07d"
                                      .formatted(random.nextInt(80), random.nextInt(keys))))),
          medianMillis(() -> s3.listObjectsV2(request -> request.bucket(BUCKET).delimiter("/"))));
    }
  }

  private static String medianMillis(Runnable request) {
    List<Long> nanos = new ArrayList<>();
    while (nanos.size() < 400) {
      long start = System.nanoTime();
      request.run();
      nanos.add(System.nanoTime() - start);
    }
    return Figures.decimal(Figures.median(nanos.subList(200, 400), time -> time / 1e6), 1);
  }

  interface Client {
    void run(int number) throws IOException, InterruptedException;
  }

  static void inParallel(int clients, Client client)
      throws InterruptedException, ExecutionException {
    try (ExecutorService threads = Executors.newFixedThreadPool(clients)) {
      for (Future<Integer> done :
          threads.invokeAll(
              IntStream.range(0, clients)
                  .<Callable<Integer>>mapToObj(
                      number ->
                          () -> {
                            client.run(number);
                            return number;
                          })
                  .toList())) {
        done.get();
      }
    }
  }

  static byte[] noise(long seed, int length) {
    byte[] bytes = new byte[length];
    new SplittableRandom(seed).nextBytes(bytes);
    return bytes;
  }
}
