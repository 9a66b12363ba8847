package io.tiersift.bench;

import io.tiersift.api.admin.Job;
import io.tiersift.client.AdminClient;
import io.tiersift.engine.CleanOptions;
import io.tiersift.engine.CleanReport;
import io.tiersift.engine.Store;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import software.amazon.awssdk.core.sync.RequestBody;
import software.amazon.awssdk.services.s3.S3Client;

/**
 * Grows a store to ten million chunks and then to a hundred, and cleans it in full at both sizes.
 * At the larger one it also times new backups.
 */
final class ScaleBenchmark {
  private static final int OBJECTS = 10;
  private static final double BYTES_PER_CHUNK = 74;
  private static final int MEMORY_GIB = 2;
  private static final int BACKUP_BYTES = 128 << 20;
  private static final int BACKUPS = 64;
  private static final List<String> PHASES = List.of("analyze", "mark", "plan", "copy");

  private ScaleBenchmark() {}

  static void run(List<String> arguments, WorkDirectory work)
      throws IOException, InterruptedException {
    long most = arguments.isEmpty() ? 100_000_000 : Long.parseLong(arguments.getFirst());
    Path home = work.fresh("large");
    Figures.heading("Chunks", "Analyze, s", "Mark, s", "Plan, s", "Copy, s", "Whole clean, s");
    for (long chunks : List.of(most / 10, most)) {
      try (SmallChunkStore store = new SmallChunkStore(home.resolve("store"))) {
        grow(store, chunks);
        cleanATenth(store, chunks);
        grow(store, chunks);
      }
    }
    double intoEmpty = backupRate(work.fresh("empty"));
    double intoLarge = backupRate(home);
    Figures.heading("MB/s into an empty store", "Into the large one", "Ratio");
    Figures.row(
        Figures.decimal(intoEmpty, 0),
        Figures.decimal(intoLarge, 0),
        Figures.decimal(intoLarge / intoEmpty, 2));
  }

  /** Adds objects of a tenth of the chunks each, until the store has about that many. */
  private static void grow(SmallChunkStore store, long chunks) throws IOException {
    while (store.chunks() < chunks - chunks / OBJECTS / 2) {
      long seed = store.engine().tiers().domain(Store.ACTIVE_TIER).containers().lastNumber();
      store.putNoise(
          "large/%d/%d".formatted(chunks, seed),
          seed,
          (long) ((double) chunks * BYTES_PER_CHUNK / OBJECTS));
    }
  }

  private static void cleanATenth(SmallChunkStore store, long chunks) throws IOException {
    store.api().remove(List.of(store.api().list("large/" + chunks + "/", "", 1).getFirst().name()));
    long stored = store.chunks();
    // So that neither size pays for compiling, or for the compactions that the filling has left.
    var _ = store.clean(CleanOptions.of(Store.ACTIVE_TIER).withDryRun(true));
    CleanReport report = store.clean(CleanOptions.of(Store.ACTIVE_TIER));
    if (Math.abs(OBJECTS * (stored - store.chunks()) - stored) > stored / 10) {
      throw new IllegalStateException("the clean did not free a tenth of the chunks");
    }
    List<String> cells = new ArrayList<>(List.of(Long.toString(stored)));
    PHASES.forEach(phase -> cells.add(Figures.decimal(SmallChunkStore.seconds(report, phase), 1)));
    cells.add(
        Figures.decimal(
            SmallChunkStore.seconds(report, report.phases().keySet().toArray(String[]::new)), 1));
    Figures.row(cells.toArray(String[]::new));
  }

  /**
   * Returns the MB/s at which an appliance stores new data from one client, after a few backups
   * that warm it up.
   */
  private static double backupRate(Path home) throws IOException {
    try (RunningAppliance appliance =
            RunningAppliance.start(Tool.TIERSIFT.program(), home, MEMORY_GIB);
        S3Client s3 = RunningAppliance.client(appliance.url())) {
      // The scrub would read the large store beside the backups.
      AdminClient admin = appliance.admin();
      for (String schedule : admin.scheduleNames()) {
        admin.removeSchedule(schedule);
      }
      for (Job job : admin.jobs()) {
        var _ = job.hasEnded() ? job : admin.cancelJob(job.id());
      }
      long nanos = 0;
      for (int i = -BACKUPS / 4; i < BACKUPS; i++) {
        byte[] content = S3LoadBenchmark.noise(Long.MAX_VALUE / 2 + i, BACKUP_BYTES);
        String key = "new" + i;
        long start = System.nanoTime();
        s3.putObject(
            request -> request.bucket(RunningAppliance.BUCKET).key(key),
            RequestBody.fromContentProvider(
                () -> new ByteArrayInputStream(content), BACKUP_BYTES, "application/octet-stream"));
        nanos += i < 0 ? 0 : System.nanoTime() - start;
      }
      return 1e3 * BACKUPS * BACKUP_BYTES / (double) nanos;
    }
  }
}
