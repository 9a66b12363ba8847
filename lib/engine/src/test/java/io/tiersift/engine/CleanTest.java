package io.tiersift.engine;

import static io.tiersift.engine.testing.StoreCalls.assertFails;
import static io.tiersift.engine.testing.StoreCalls.cleanAll;
import static io.tiersift.engine.testing.StoreCalls.put;
import static io.tiersift.engine.testing.World.ACTIVE;
import static io.tiersift.engine.testing.World.UNIT;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatCode;

import io.tiersift.engine.testing.FaultyBucket.Fault;
import io.tiersift.engine.testing.Power;
import io.tiersift.engine.testing.Samples;
import io.tiersift.engine.testing.Series;
import io.tiersift.engine.testing.World;
import io.tiersift.format.ContainerId;
import io.tiersift.format.ContainerKind;
import io.tiersift.objectstore.ObjectStore;
import java.nio.file.Path;
import java.util.List;
import java.util.Random;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.ValueSource;

class CleanTest {
  @ParameterizedTest
  @ValueSource(strings = {ACTIVE, UNIT})
  void freesWhatItReportsAndASecondCleanRewritesNothing(String tier) throws Exception {
    Series series = Series.in(tier);
    long before = series.world().containerBytes(tier);
    CleanReport report = cleanAll(series.store(), tier);
    long freed = before - series.world().containerBytes(tier);
    assertThat(freed).isGreaterThan(2000);
    // A unit's report also counts its journal.
    assertThat(Math.abs(report.freedBytes() - freed))
        .isLessThanOrEqualTo(tier.equals(ACTIVE) ? 0 : 1500);
    assertThat(report.phases()).containsKey("mark");
    series.assertIntact();
    series.world().assertNoOrphans(tier);

    List<Path> files = series.world().containerFiles(tier);
    CleanReport second = cleanAll(series.store(), tier);
    assertThat(second.plan()).isEmpty();
    assertThat(second.freedBytes()).isZero();
    assertThat(series.world().containerFiles(tier)).isEqualTo(files);
  }

  @ParameterizedTest
  @ValueSource(strings = {ACTIVE, UNIT})
  void aDryRunWritesNothingAndPlansWhatACleanDoes(String tier) throws Exception {
    // Expanding deltas takes a second pass, which a dry run does not plan.
    World world = new World(1, World.TINY_WITHOUT_DELTAS);
    world.open();
    Series series = Series.in(tier, world);
    series.world().power.failAfter(0);
    CleanReport dry =
        series.store().clean(CleanOptions.of(tier).withAll(true).withDryRun(true), Progress.NONE);
    series.world().power.restore();
    assertThat(dry.plan())
        .isNotEmpty()
        .usingRecursiveComparison()
        .withEqualsForType((a, b) -> Math.abs(a - b) < 1e-15, Double.class)
        .isEqualTo(cleanAll(series.store(), tier).plan());
  }

  @ParameterizedTest
  @ValueSource(strings = {ACTIVE, UNIT})
  void spaceAccountsForEveryByteOfEveryContainer(String tier) throws Exception {
    Series series = Series.in(tier);
    TierSpace space = series.store().space(Progress.NONE).get(tier.equals(ACTIVE) ? 0 : 1);
    assertThat(space.storedBytes())
        .isEqualTo(
            series.world().containerBytes(tier)
                + (tier.equals(ACTIVE) ? series.world().logBytes() : 0));
    assertThat(space.deadBytes()).isPositive();
    assertThat(space.strandedBytes() > 0).isEqualTo(tier.equals(UNIT));
    assertThat(space.logicalBytes()).isEqualTo(3L * Series.backup(0).length);
  }

  @Test
  void withoutAWorkerTheCopiedDataCountsAsWanTraffic() throws Exception {
    CleanReport report = cleanAll(Series.in(UNIT).store(), UNIT);
    long regionBytes =
        report.plan().stream()
            .filter(step -> step.way() == CleanReport.Way.COPY_REGIONS)
            .mapToLong(CleanReport.Step::copiedBytes)
            .sum();
    assertThat(regionBytes).isPositive();
    assertThat(report.wanDownloadBytes()).isGreaterThan(regionBytes);
    assertThat(report.wanUploadBytes()).isGreaterThan(regionBytes);
    assertThat(cleanAll(Series.in(ACTIVE).store(), ACTIVE).wanDownloadBytes()).isZero();
  }

  @ParameterizedTest
  @ValueSource(strings = {ACTIVE, UNIT})
  @Tag("slow")
  void killedAfterEachOfItsStepsItLosesNothingAndTheNextFinishes(String tier) throws Exception {
    for (int steps = 0; ; steps++) {
      Series series = Series.in(tier, World.opened(steps % 3));
      World world = series.world();
      world.power.failAfter(steps);
      try {
        cleanAll(world.store, tier);
        assertThat(steps).isGreaterThan(50);
        return;
      } catch (Power.Failure e) {
        world.crash();
      }
      world.open();
      series.assertIntact();
      cleanAll(world.store, tier);
      world.assertNoOrphans(tier);
      series.assertIntact();
    }
  }

  @ParameterizedTest
  @EnumSource(names = {"DENIED", "UNAVAILABLE", "UNANSWERED", "DELAYED"})
  @Tag("slow")
  void stopsWhenTheBucketFailsFromAnyCallOnAndALaterOneFinishes(Fault fault) throws Exception {
    for (int good = 0; ; good++) {
      Series series = Series.in(UNIT);
      AtomicInteger callsLeft = new AtomicInteger(good);
      series.world().bucket.script((_, _) -> callsLeft.getAndDecrement() > 0 ? Fault.NONE : fault);
      try {
        cleanAll(series.store(), UNIT);
        assertThat(callsLeft).hasValue(0);
        return;
      } catch (StoreException e) {
        assertThat(e).hasMessageContaining("scripted");
      }
      series.world().bucket.heal();
      series.assertIntact();
      cleanAll(series.store(), UNIT);
      series.world().assertNoOrphans(UNIT);
      series.world().bucket.landDelayed();
      series.assertIntact();
    }
  }

  @Test
  void aDestinationThatIsNotWhatTheRecipeSaysIsNeverCommitted() throws Exception {
    Series series = Series.in(UNIT);
    World world = series.world();
    world.bucket.script(
        (call, key) -> {
          if (call.equals("stat")) {
            assertThatCode(() -> world.cloudDisk.flipByte(Path.of("/", key), 20))
                .doesNotThrowAnyException();
          }
          return Fault.NONE;
        });
    assertFails(
        () -> cleanAll(series.store(), UNIT),
        StoreException.Kind.UNAVAILABLE,
        "not what the recipe describes");
    world.bucket.heal();
    series.assertIntact();
  }

  @ParameterizedTest
  @ValueSource(strings = {ACTIVE, UNIT})
  void leavesFilesThatAreNotItsOwn(String tier) throws Exception {
    Series series = Series.in(tier);
    ObjectStore home = series.world().engine().tiers().domain(tier).store().home();
    String nested = "data/" + ContainerId.random(ContainerKind.DATA, new Random(1)).key();
    home.create(nested, new byte[1]);
    home.create("head.bak", new byte[1]);
    cleanAll(series.store(), tier);
    assertThat(home.stat(nested)).isPresent();
    assertThat(home.stat("head.bak")).isPresent();
  }

  @Test
  void aMissingContainerStopsTheSweep() throws Exception {
    World world = World.opened(1);
    put(world.store, "b/k", Samples.noise(1, 1500));
    world.disk.delete(world.files(ACTIVE, ContainerKind.DATA).getFirst());
    ObjectStore home = world.engine().tiers().domain(ACTIVE).store().home();
    String successor = ContainerId.random(ContainerKind.DATA, new Random(1)).key();
    home.create(successor, new byte[1]);
    assertFails(
        () -> cleanAll(world.store, ACTIVE), StoreException.Kind.DAMAGED, "before its sweep");
    assertThat(home.stat(successor)).isPresent();
  }
}
