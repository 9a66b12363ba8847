package io.tiersift.cli;

import java.io.IOException;
import java.io.Writer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.SplittableRandom;
import java.util.UUID;

/**
 * Generates sample backups: nightly dumps of a table in which old days expire, a new day is added,
 * and a few rows change.
 */
final class SampleSeries {
  private static final int DAYS_KEPT = 10;
  private static final int ROWS_PER_DAY = 25_000;
  private static final int ROWS_PER_CHANGE = 2_500;
  private static final List<String> STATES = List.of("placed", "paid", "shipped", "returned");

  private SampleSeries() {}

  static List<Path> write(Path directory, int nights) throws IOException {
    List<Path> dumps = new ArrayList<>();
    for (int night = 0; night < nights; night++) {
      dumps.add(directory.resolve("orders-" + (night + 1) + ".tsv"));
      try (Writer out = Files.newBufferedWriter(dumps.getLast())) {
        for (int row = night * ROWS_PER_DAY; row < (night + DAYS_KEPT) * ROWS_PER_DAY; row++) {
          out.write(row(row, night));
        }
      }
    }
    return dumps;
  }

  private static String row(int id, int night) {
    SplittableRandom random = new SplittableRandom(id);
    String state = STATES.get(random.nextInt(STATES.size()));
    return id
        + "\t"
        + new UUID(random.nextLong(), random.nextLong())
        + "\tsku-"
        + random.nextInt(5_000)
        + "\t"
        + random.nextInt(100_000)
        + "\t"
        + (random.nextInt(ROWS_PER_CHANGE) < night ? "refunded" : state)
        + "\n";
  }
}
