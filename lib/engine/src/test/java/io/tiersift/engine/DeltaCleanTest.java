package io.tiersift.engine;

import static io.tiersift.engine.testing.DeltaSeries.BYTES;
import static io.tiersift.engine.testing.DeltaSeries.backup;
import static io.tiersift.engine.testing.StoreCalls.assertSame;
import static io.tiersift.engine.testing.StoreCalls.cleanAll;
import static io.tiersift.engine.testing.StoreCalls.cleanIncrementally;
import static io.tiersift.engine.testing.StoreCalls.put;
import static io.tiersift.engine.testing.World.ACTIVE;
import static io.tiersift.engine.testing.World.UNIT;
import static org.assertj.core.api.Assertions.assertThat;

import io.tiersift.engine.testing.DeltaSeries;
import io.tiersift.engine.testing.Meanwhile;
import io.tiersift.engine.testing.Samples;
import java.io.IOException;
import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.MethodSource;
import org.junit.jupiter.params.provider.ValueSource;

/** A base stays for as long as a delta needs it, and no longer. */
class DeltaCleanTest {
  enum Mark {
    FULL,
    IN_ROUNDS,
    BY_COUNTS
  }

  private static DeltaSeries threeDaysIn(String tier, Mark mark) throws IOException {
    DeltaSeries series =
        DeltaSeries.ofDays(3, DeltaSeries.settings(mark == Mark.IN_ROUNDS ? 300 : 1 << 20, true));
    if (tier.equals(UNIT)) {
      series.moveAll();
    }
    if (mark == Mark.BY_COUNTS) {
      cleanIncrementally(series.store(), tier);
    }
    return series;
  }

  private static void clean(DeltaSeries series, String tier, Mark mark, Progress progress)
      throws IOException {
    CleanReport report =
        series
            .store()
            .clean(
                CleanOptions.of(tier).withAll(true).withIncremental(mark == Mark.BY_COUNTS),
                progress);
    assertThat(report.warnings()).isEmpty();
    assertThat(report.incremental()).isEqualTo(mark == Mark.BY_COUNTS);
  }

  static Stream<Arguments> tiersAndMarks() {
    return Stream.of(ACTIVE, UNIT)
        .flatMap(tier -> Stream.of(Mark.values()).map(mark -> Arguments.of(tier, mark)));
  }

  @ParameterizedTest
  @MethodSource("tiersAndMarks")
  void basesOutliveTheirOwnBackupAndGoWithTheirLastDelta(String tier, Mark mark) throws Exception {
    DeltaSeries series = threeDaysIn(tier, mark);
    for (int day = 0; day < 3; day++) {
      series.remove(day);
      clean(series, tier, mark, Progress.NONE);
      series.assertIntact();
    }

    assertThat(series.world().containerBytes(tier)).isZero();
    // This one compares the counts with the trees and the tables.
    assertThat(cleanAll(series.store(), tier).warnings()).isEmpty();
  }

  @Test
  void theLastBackupEndsUpAsSmallAsInANewStore() throws Exception {
    DeltaSeries series = DeltaSeries.ofDays(5);
    series.remove(0, 1, 2, 3);
    long before = series.world().containerBytes(ACTIVE);
    CleanReport planned =
        series.store().clean(CleanOptions.of(ACTIVE).withAll(true).withDryRun(true), Progress.NONE);
    CleanReport done = cleanAll(series.store(), ACTIVE);
    DeltaSeries fresh = DeltaSeries.ofDays(0);
    fresh.put(4);

    assertThat(series.world().chunks(ACTIVE))
        .containsExactlyInAnyOrderElementsOf(fresh.world().chunks(ACTIVE));
    assertThat(done.freedBytes()).isEqualTo(before - series.world().containerBytes(ACTIVE));
    // A dry run plans one pass, and each pass can leave more bases with a single container.
    assertThat(planned.freedBytes()).isBetween(done.freedBytes() / 2, done.freedBytes());
    assertThat(cleanAll(series.store(), ACTIVE).plan()).isEmpty();
    series.assertIntact();
  }

  @ParameterizedTest
  @EnumSource
  void everyWayOfCleaningAUnitKeepsDeltasAndBases(CleanOptions.ChunkLevel level) throws Exception {
    DeltaSeries series = threeDaysIn(UNIT, Mark.FULL);
    series
        .kept()
        .put(
            "b/half",
            Samples.join(
                IntStream.range(0, 6)
                    .mapToObj(i -> Arrays.copyOfRange(backup(2), 40_000 * i, 40_000 * i + 20_000))
                    .toList()));
    put(series.store(), "b/half", series.kept().get("b/half"));
    series.moveAll();
    series.remove(0, 1, 2);
    long before = series.dataBytes(UNIT);
    CleanReport report =
        series
            .store()
            .clean(
                CleanOptions.of(UNIT)
                    .withAll(true)
                    .withChunkLevel(level)
                    .withWorkers(List.of("simulated"), "token"),
                Progress.NONE);

    assertThat(series.dataBytes(UNIT)).isLessThan(before);
    assertThat(report.plan())
        .extracting(CleanReport.Step::way)
        .contains(
            switch (level) {
              case NEVER -> CleanReport.Way.COPY_REGIONS;
              case WAN -> CleanReport.Way.COPY_CHUNKS_OVER_WAN;
              case CLOUD -> CleanReport.Way.COPY_CHUNKS_IN_CLOUD;
            });
    // Only this machine splits a region of deltas.
    assertThat(report.strandedBytes() == 0).isEqualTo(level == CleanOptions.ChunkLevel.WAN);
    series.assertIntact();
  }

  /** Day 3 makes new deltas of the dead bases, and day 2 revives dead deltas. */
  @ParameterizedTest
  @CsvSource({"FULL,3", "FULL,2", "BY_COUNTS,3", "BY_COUNTS,2"})
  void aBackupAtAnyPointOfACleanHoldsItsBases(Mark mark, int day) throws Exception {
    boolean[] reached = {true};
    int point = 0;
    for (; reached[0]; point++) {
      DeltaSeries series = threeDaysIn(ACTIVE, mark);
      series.remove(0, 1, 2);
      reached[0] = false;
      clean(
          series,
          ACTIVE,
          mark,
          Meanwhile.atReport(
              point,
              () -> {
                reached[0] = true;
                series.put(day);
              }));
      series.assertIntact();
    }
    assertThat(point).isGreaterThan(10);
  }

  @ParameterizedTest
  @EnumSource
  void anOpenWriterAndAnOpenReaderHoldTheirBases(Mark mark) throws Exception {
    DeltaSeries series = threeDaysIn(ACTIVE, mark);
    try (ObjectReader reader = series.store().read("b/1");
        ObjectWriter writer = series.store().create("b/again")) {
      writer.write(backup(2));
      series.remove(0, 1, 2);
      clean(series, ACTIVE, mark, Progress.NONE);
      writer.commit();
      assertSame(reader.readAllBytes(), backup(1));
    }
    series.kept().put("b/again", backup(2));
    series.assertIntact();
  }

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void aDeltaThatHasLostItsBasesDoesNotHideANewerOneOfItsChunk(boolean expands) throws Exception {
    DeltaSeries series = DeltaSeries.ofDays(0, DeltaSeries.settings(1 << 20, true));
    byte[] page = Samples.noise(3, 30_000);
    byte[] edition = Samples.edited(page, 1, 1000);
    byte[] ballast = Samples.noise(4, 110_000);
    put(series.store(), "b/page", page);
    put(series.store(), "b/mixed", Samples.join(List.of(edition, ballast)));
    series.kept().put("b/ballast", ballast);
    put(series.store(), "b/ballast", ballast);
    series.store().remove(List.of("b/page", "b/mixed"));
    // The dead deltas are too few for their container to be cleaned, but their bases go.
    series.store().clean(CleanOptions.of(ACTIVE), Progress.NONE);
    assertThat(series.world().hasDeltas(ACTIVE)).isTrue();

    series.kept().put("b/other", Samples.edited(page, 2, 1000));
    put(
        series.store(),
        "b/other",
        Samples.join(List.of(series.kept().get("b/other"), Samples.noise(5, 9000))));
    put(series.store(), "b/other", series.kept().get("b/other"));
    series.kept().put("b/edition", edition);
    put(series.store(), "b/edition", edition);
    if (expands) {
      series.store().remove(List.of("b/other"));
      series.kept().remove("b/other");
    }
    cleanAll(series.store(), ACTIVE);

    series.assertIntact();
  }

  @Test
  void anEstimateCountsBasesOnlyWithTheLastBackupThatNeedsThem() throws Exception {
    DeltaSeries series = DeltaSeries.ofDays(2);

    assertThat(series.store().estimate(List.of("b/0"), null, Progress.NONE).freedBytes())
        .isLessThan(BYTES / 4);
    series.remove(0);
    assertThat(series.store().estimate(List.of("b/1"), null, Progress.NONE).freedBytes())
        .isGreaterThan(BYTES);
  }
}
