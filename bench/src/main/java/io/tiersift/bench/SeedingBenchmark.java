package io.tiersift.bench;

import io.tiersift.engine.ObjectWriter;
import io.tiersift.engine.Store;
import io.tiersift.engine.Stores;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.SplittableRandom;

/** Moves a hundred made-up generations by each method. */
final class SeedingBenchmark {
  private static final int GENERATIONS = 100;
  private static final int BLOCKS = 2000;
  private static final int BLOCK_BYTES = 64 << 10;
  private static final int CHANGED_BLOCKS = BLOCKS * 5 / 100;
  private static final int RUNS = 3;

  private SeedingBenchmark() {}

  static void run(WorkDirectory work) throws IOException, InterruptedException {
    Path original = work.fresh("original");
    fill(original);
    Figures.heading("Method", "Uploaded, MB", "s");
    for (String method : List.of("file", "seed")) {
      List<Double> seconds = new ArrayList<>();
      long uploaded = 0;
      for (int run = 0; run < RUNS; run++) {
        try (Site site = new Site(work.fresh("site"), Link.to(Site.s3()))) {
          WorkDirectory.copy(original, site.store());
          site.addUnit();
          seconds.add(site.run("move", "g/", "--to", Site.UNIT, "--method", method).seconds());
          uploaded = site.link.uploadedBytes();
        }
      }
      Figures.row(
          method,
          Figures.megabytes(uploaded),
          Figures.decimal(Figures.median(seconds, Double::doubleValue), 1));
    }
  }

  /**
   * Fills a store with generations. Each generation deletes some blocks and inserts as many. A
   * block compresses to half.
   */
  private static void fill(Path directory) throws IOException {
    SplittableRandom random = new SplittableRandom(1);
    List<byte[]> blocks = new ArrayList<>();
    try (Store store = Stores.openOrCreate(directory, null)) {
      for (int generation = 0; generation < GENERATIONS; generation++) {
        while (blocks.size() < BLOCKS) {
          byte[] block = new byte[BLOCK_BYTES];
          for (int i = 0; i < block.length; i++) {
            block[i] = (byte) random.nextInt(16);
          }
          blocks.add(random.nextInt(blocks.size() + 1), block);
        }
        try (ObjectWriter writer = store.create("g/%03d".formatted(generation))) {
          for (byte[] block : blocks) {
            writer.write(block);
          }
          writer.commit();
        }
        for (int i = 0; i < CHANGED_BLOCKS; i++) {
          blocks.remove(random.nextInt(blocks.size()));
        }
      }
    }
  }
}
