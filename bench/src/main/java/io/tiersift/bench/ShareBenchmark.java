package io.tiersift.bench;

import io.tiersift.api.admin.Api;
import io.tiersift.api.admin.Job;
import io.tiersift.api.admin.Task;
import io.tiersift.client.AdminClient;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.SplittableRandom;
import software.amazon.awssdk.core.sync.RequestBody;
import software.amazon.awssdk.services.s3.S3Client;

/**
 * Times backups to an appliance: alone, with counting on, and beside cleans at several shares. Each
 * is compared with lone backups before and after it.
 */
final class ShareBenchmark {
  private static final int OBJECT_BYTES = 64 << 20;
  private static final int PIECE_BYTES = 64 << 10;
  private static final int AGED_OBJECTS = 18;
  private static final int ROUNDS = 9;
  private static final long WINDOW_NANOS = 3_000_000_000L;

  private final S3Client s3;
  private final AdminClient admin;
  private final SplittableRandom random = new SplittableRandom(1);
  private final byte[] content = new byte[OBJECT_BYTES];
  private final List<String> timedBackups = new ArrayList<>();
  private int objects;

  private ShareBenchmark(RunningAppliance appliance, S3Client s3) throws IOException {
    this.s3 = s3;
    admin = appliance.admin();
    admin.removeSchedule("incremental");
  }

  static void run(WorkDirectory work) throws IOException {
    try (RunningAppliance plain = RunningAppliance.start(work.fresh("plain"));
        RunningAppliance counted = RunningAppliance.start(work.fresh("counted"));
        S3Client toPlain = RunningAppliance.client(plain.url());
        S3Client toCounted = RunningAppliance.client(counted.url())) {
      ShareBenchmark without = new ShareBenchmark(plain, toPlain);
      ShareBenchmark with = new ShareBenchmark(counted, toCounted);
      with.await(with.start(Task.Clean.ofActiveTier().incrementally()));
      Figures.heading("Backups", "Alone, MB/s", "In this case, MB/s", "Share of the rate alone");
      List<double[]> pairs = new ArrayList<>();
      for (int round = -2; round < 8; round++) {
        pairs.add(new double[] {without.speed(), with.speed()});
      }
      report("With counting on", pairs.subList(2, pairs.size()));
      for (int percent : List.of(100, 30, 1)) {
        report("Beside a clean at " + percent + "%", without.besideCleans(percent));
      }
    }
  }

  private static void report(String what, List<double[]> pairs) {
    Figures.row(
        what,
        Figures.decimal(Figures.median(pairs, pair -> pair[0]), 0),
        Figures.decimal(Figures.median(pairs, pair -> pair[1]), 0),
        Figures.percent(Figures.median(pairs, pair -> pair[1] / pair[0]), 0));
  }

  private List<double[]> besideCleans(int percent) throws IOException {
    freeTimedBackups();
    leaveGarbage(AGED_OBJECTS);
    admin.putShare(new Api.Share(percent));
    List<double[]> pairs = new ArrayList<>();
    while (pairs.size() < ROUNDS) {
      // Makes up for what the last clean got through.
      leaveGarbage(AGED_OBJECTS * percent / 300);
      double before = speed();
      Job clean = start(Task.Clean.ofActiveTier());
      double beside = speed();
      if (admin.cancelJob(clean.id()).state() == Job.State.SUCCEEDED) {
        throw new IllegalStateException("the clean ended before the backups did");
      }
      await(clean);
      pairs.add(new double[] {(before + speed()) / 2, beside});
    }
    return pairs;
  }

  /** Without this, a fast machine would need more than 40 GB of disk. */
  private void freeTimedBackups() throws IOException {
    for (String key : timedBackups) {
      s3.deleteObject(request -> request.bucket(RunningAppliance.BUCKET).key(key));
    }
    timedBackups.clear();
    await(start(Task.Clean.ofActiveTier()));
  }

  /** Leaves containers of which every fourth piece is dead, which is much work for little gain. */
  private void leaveGarbage(int count) {
    for (int i = 0; i < count; i++) {
      String key = "aged/" + objects++;
      random.nextBytes(content);
      put(key);
      for (int at = 0; at < OBJECT_BYTES; at += 4 * PIECE_BYTES) {
        Arrays.fill(content, at, at + PIECE_BYTES, (byte) 0);
      }
      put(key);
    }
  }

  /** Writes new data for three seconds, and returns the speed in MB/s. */
  private double speed() {
    long start = System.nanoTime();
    long bytes = 0;
    for (; System.nanoTime() - start < WINDOW_NANOS; bytes += OBJECT_BYTES) {
      random.nextBytes(content);
      timedBackups.add("new/" + objects++);
      put(timedBackups.getLast());
    }
    return (double) bytes * 1e3 / (double) (System.nanoTime() - start);
  }

  private void put(String key) {
    s3.putObject(
        request -> request.bucket(RunningAppliance.BUCKET).key(key),
        RequestBody.fromInputStream(new ByteArrayInputStream(content), content.length));
  }

  private Job start(Task task) throws IOException {
    return admin.startJob(task);
  }

  private void await(Job job) throws IOException {
    while (!admin.awaitJob(job.id(), Duration.ofSeconds(1)).hasEnded()) {}
  }
}
