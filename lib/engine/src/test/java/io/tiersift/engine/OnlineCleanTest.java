package io.tiersift.engine;

import static io.tiersift.engine.testing.StoreCalls.assertFails;
import static io.tiersift.engine.testing.StoreCalls.assertSame;
import static io.tiersift.engine.testing.StoreCalls.cleanAll;
import static io.tiersift.engine.testing.StoreCalls.move;
import static io.tiersift.engine.testing.StoreCalls.put;
import static io.tiersift.engine.testing.World.ACTIVE;
import static io.tiersift.engine.testing.World.UNIT;
import static org.assertj.core.api.Assertions.assertThat;

import io.tiersift.engine.testing.Meanwhile;
import io.tiersift.engine.testing.Samples;
import io.tiersift.engine.testing.Series;
import io.tiersift.io.task.IoRunnable;
import java.io.IOException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.concurrent.atomic.AtomicBoolean;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Each race is tried at every point where a clean reports progress. */
class OnlineCleanTest {
  private interface Race {
    /** Sets up, and returns what to do in the middle of the clean. */
    IoRunnable prepare(Series series, List<IoRunnable> afterwards) throws IOException;
  }

  private static void atEveryPoint(String tier, Race race) throws IOException {
    atEveryPoint(tier, race, false);
    atEveryPoint(tier, race, true);
  }

  private static void atEveryPoint(String tier, Race race, boolean incremental) throws IOException {
    CleanOptions options = CleanOptions.of(tier).withAll(true).withIncremental(incremental);
    for (int point = 0; ; point++) {
      Series series = incremental ? Series.countedIn(tier) : Series.in(tier);
      List<IoRunnable> afterwards = new ArrayList<>();
      IoRunnable action = race.prepare(series, afterwards);
      AtomicBoolean reached = new AtomicBoolean();
      CleanReport report =
          series
              .store()
              .clean(
                  options,
                  Meanwhile.atReport(
                      point,
                      () -> {
                        reached.set(true);
                        action.run();
                      }));
      assertThat(report.incremental()).isEqualTo(incremental);
      if (!reached.get()) {
        assertThat(point).isGreaterThan(15);
        return;
      }
      series.store().clean(options, Progress.NONE);
      assertThat(cleanAll(series.store(), tier).warnings()).isEmpty();
      for (IoRunnable step : afterwards) {
        step.run();
      }
      series.assertIntact();
    }
  }

  @ParameterizedTest
  @ValueSource(strings = {ACTIVE, UNIT})
  @Tag("slow")
  void deadChunksComeBackToLifeThroughDeduplication(String tier) throws Exception {
    atEveryPoint(
        tier,
        (series, _) ->
            () -> {
              put(series.store(), "b/again", Series.backup(0));
              series.kept().put("b/again", Series.backup(0));
              if (tier.equals(UNIT)) {
                move(series.store(), UNIT, "b/again");
              }
            });
  }

  @ParameterizedTest
  @ValueSource(strings = {ACTIVE, UNIT})
  @Tag("slow")
  void aCopyOutlivesItsSource(String tier) throws Exception {
    atEveryPoint(
        tier,
        (series, _) ->
            () -> {
              series.store().copy("b/2", "a/first");
              series.store().remove(List.of("b/2"));
              series.kept().put("a/first", series.kept().remove("b/2"));
            });
  }

  @ParameterizedTest
  @ValueSource(strings = {ACTIVE, UNIT})
  @Tag("slow")
  void aReaderOutlivesItsObjectsNameAndItsContainers(String tier) throws Exception {
    atEveryPoint(
        tier,
        (series, afterwards) ->
            () -> {
              ObjectReader reader = series.store().read("b/2");
              byte[] start = reader.readNBytes(10);
              series.store().remove(List.of("b/2"));
              series.kept().remove("b/2");
              afterwards.add(
                  () -> {
                    assertSame(
                        Samples.join(List.of(start, reader.readAllBytes())), Series.backup(2));
                    reader.close();
                  });
            });
  }

  /** The shorter start is held as single chunks. The longer has been traded for whole trees. */
  @ParameterizedTest
  @ValueSource(ints = {3000, 7200})
  @Tag("slow")
  void aWriterThatStaysOpenAcrossTwoCleansKeepsWhatItDeduplicatedAgainst(int bytes)
      throws Exception {
    // The zeros push what is before them out of the writer's buffers.
    byte[] start = Samples.join(List.of(Arrays.copyOf(Series.backup(0), bytes), new byte[9000]));
    atEveryPoint(
        ACTIVE,
        (series, afterwards) -> {
          ObjectWriter writer = series.store().create("b/slow");
          writer.write(start);
          afterwards.add(
              () -> {
                writer.write(1);
                writer.commit();
                writer.close();
                series
                    .kept()
                    .put("b/slow", Samples.join(List.of(start, Series.backup(1), new byte[] {1})));
              });
          return () -> writer.write(Series.backup(1));
        });
  }

  @Test
  void anOpenWriterHoldsBackOnlyWhatItUses() throws Exception {
    Series series = Series.in(ACTIVE);
    try (ObjectWriter writer = series.store().create("b/slow")) {
      writer.write(Series.backup(4));
      assertThat(cleanAll(series.store(), ACTIVE).freedBytes()).isGreaterThan(2000);
    }
  }

  @Test
  void aStoppedCleanKeepsWhatItFinished() throws Exception {
    Series series = Series.in(ACTIVE);
    long planned =
        series
            .store()
            .clean(CleanOptions.of(ACTIVE).withAll(true).withDryRun(true), Progress.NONE)
            .freedBytes();
    Progress interrupt = Meanwhile.once("copy", 1, () -> Thread.currentThread().interrupt());
    assertFails(
        () -> series.store().clean(CleanOptions.of(ACTIVE).withAll(true), interrupt),
        StoreException.Kind.STOPPED,
        "interrupted");
    assertThat(Thread.interrupted()).isTrue();
    assertThat(
            series
                .store()
                .clean(CleanOptions.of(ACTIVE).withAll(true).withDryRun(true), Progress.NONE)
                .freedBytes())
        .isBetween(1L, planned - 1);
    series.assertIntact();
  }
}
