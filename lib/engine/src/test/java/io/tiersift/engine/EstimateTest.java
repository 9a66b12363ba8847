package io.tiersift.engine;

import static io.tiersift.engine.testing.StoreCalls.assertFails;
import static io.tiersift.engine.testing.StoreCalls.move;
import static io.tiersift.engine.testing.World.ACTIVE;
import static io.tiersift.engine.testing.World.UNIT;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.withinPercentage;

import io.tiersift.engine.testing.FaultyBucket.Fault;
import io.tiersift.engine.testing.Series;
import io.tiersift.engine.testing.StoreCalls;
import io.tiersift.engine.testing.World;
import java.util.List;
import java.util.Random;
import org.junit.jupiter.api.Test;

class EstimateTest {
  @Test
  void namesExactlyTheChunksThatRemovalAndACleanThenFree() throws Exception {
    for (int seed = 0; seed < 20; seed++) {
      Series series = CollectorTest.aged(ACTIVE, seed, 1 << 20);
      World world = series.world();
      StoreCalls.cleanIncrementally(world.store, ACTIVE);
      Random random = new Random(seed);
      List<String> chosen =
          series.kept().keySet().stream().filter(_ -> random.nextInt(3) > 0).toList();
      int chunks = world.chunks(ACTIVE).size();
      long bytes = world.containerBytes(ACTIVE);
      world.power.failAfter(0);
      Estimate estimate = world.store.estimate(chosen, null, Progress.NONE);
      world.power.restore();

      world.store.remove(chosen);
      // A full clean may free more, by expanding deltas.
      StoreCalls.cleanIncrementally(world.store, ACTIVE);
      assertThat(estimate.freedChunks())
          .isPositive()
          .isEqualTo(chunks - world.chunks(ACTIVE).size());
      assertThat(estimate.freedBytes())
          .isCloseTo(bytes - world.containerBytes(ACTIVE), withinPercentage(10));
    }
  }

  @Test
  void aChunkThatAnotherObjectNeedsIsNotFreedButIsUploaded() throws Exception {
    Series series = Series.in(ACTIVE);
    move(series.store(), UNIT, "b/2");
    series.store().copy("b/3", "other/copy");
    series.world().bucket.script((_, _) -> Fault.UNAVAILABLE);
    Estimate estimate = series.store().estimate(List.of("other"), UNIT, Progress.NONE);
    series.world().bucket.heal();
    assertThat(estimate.freedBytes()).isZero();

    long before = series.world().containerBytes(UNIT);
    move(series.store(), UNIT, "other/copy");
    assertThat(estimate.uploadBytes())
        .isCloseTo(series.world().containerBytes(UNIT) - before, withinPercentage(10));
    assertThat(estimate.monthlyDollars())
        .isCloseTo(0.023 * (double) estimate.uploadBytes() / (1 << 30), withinPercentage(1));
  }

  @Test
  void objectsInAUnitFreeNothingLocallyAndTyposAreRefused() throws Exception {
    Store store = Series.in(UNIT).store();
    Estimate estimate = store.estimate(List.of("b/"), null, Progress.NONE);
    assertThat(List.of(estimate.objects(), estimate.freedBytes())).containsExactly(3L, 0L);
    assertThat(estimate.unitFreedBytes()).isGreaterThan(Series.backup(0).length);
    assertFails(
        () -> store.estimate(List.of("c/"), null, Progress.NONE),
        StoreException.Kind.NOT_FOUND,
        "c/");
    assertFails(
        () -> store.estimate(List.of("b/"), "typo", Progress.NONE),
        StoreException.Kind.NOT_FOUND,
        "typo");
  }
}
