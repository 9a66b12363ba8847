package io.tiersift.engine;

import static io.tiersift.engine.testing.StoreCalls.assertFails;
import static io.tiersift.engine.testing.StoreCalls.cleanAll;
import static io.tiersift.engine.testing.StoreCalls.move;
import static io.tiersift.engine.testing.StoreCalls.put;
import static io.tiersift.engine.testing.World.ACTIVE;
import static io.tiersift.engine.testing.World.UNIT;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatCode;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.tiersift.engine.testing.FaultyBucket.Fault;
import io.tiersift.engine.testing.Meanwhile;
import io.tiersift.engine.testing.Power;
import io.tiersift.engine.testing.Samples;
import io.tiersift.engine.testing.Series;
import io.tiersift.engine.testing.World;
import io.tiersift.format.ContainerKind;
import java.io.IOException;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.concurrent.CancellationException;
import java.util.concurrent.atomic.AtomicBoolean;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class SeedingTest {
  private static final MoveOptions SEED = MoveOptions.to(UNIT).withMethod(MoveOptions.Method.SEED);
  private static final List<String> CHOSEN = List.of("b/2", "b/3");

  private static void assertMoved(Series series) throws IOException {
    assertThat(series.world().recoverFromBucket().names()).containsExactlyElementsOf(CHOSEN);
    cleanAll(series.world().store, ACTIVE);
    cleanAll(series.world().store, UNIT);
    series.assertIntact();
    series.world().assertNoOrphans(UNIT);
    assertThat(series.world().disk.filesUnder(World.STORE.resolve("seeding"))).isEmpty();
  }

  @Test
  void sendsExactlyTheChunksThatFileMigrationDoes() throws Exception {
    Series seeded = Series.in(ACTIVE);
    assertThat(seeded.store().move(CHOSEN, SEED, Progress.NONE).method())
        .isEqualTo(MoveOptions.Method.SEED);
    Series walked = Series.in(ACTIVE);
    move(walked.store(), UNIT, "b/2", "b/3");
    assertThat(seeded.world().chunks(UNIT))
        .containsExactlyInAnyOrderElementsOf(walked.world().chunks(UNIT));
    assertMoved(seeded);
  }

  @Test
  void aMovePicksItForObjectsThatShareMuch() throws Exception {
    Store store = Series.in(ACTIVE).store();
    assertThat(store.move(List.of("b/2"), MoveOptions.to(UNIT), Progress.NONE).method())
        .isEqualTo(MoveOptions.Method.FILE);
    for (int i = 0; i < 20; i++) {
      store.copy("b/3", "copies/" + i);
    }
    MoveReport report = store.move(List.of("copies/"), MoveOptions.to(UNIT), Progress.NONE);
    assertThat(report.method()).isEqualTo(MoveOptions.Method.SEED);
    assertThat(report.moved()).hasSize(20);
  }

  @ParameterizedTest
  @CsvSource({"FILE, false", "SEED, false", "SEED, true"})
  @Tag("slow")
  void killedAfterEachStepARerunSendsNoDataTwice(MoveOptions.Method method, boolean cleanBetween)
      throws Exception {
    MoveOptions options = SEED.withMethod(method);
    Series undisturbed = Series.in(ACTIVE);
    undisturbed.store().move(CHOSEN, options, Progress.NONE);
    long dataBytes = undisturbed.world().containerBytes(UNIT, ContainerKind.DATA);
    for (int steps = 0; ; steps++) {
      Series series = Series.in(ACTIVE, World.opened(steps % 3));
      World world = series.world();
      world.power.failAfter(steps);
      try {
        world.store.move(CHOSEN, options, Progress.NONE);
        assertThat(steps).isGreaterThan(50);
        return;
      } catch (Power.Failure e) {
        world.crash();
      }
      world.open();
      series.assertIntact();
      if (cleanBetween) {
        cleanAll(world.store, ACTIVE);
      }
      world.store.move(CHOSEN, options, Progress.NONE);
      // No clean of the unit has run, so this is all that was ever sent. Regions may be cut
      // otherwise.
      assertThat(world.containerBytes(UNIT, ContainerKind.DATA)).isLessThan(dataBytes + 300);
      assertMoved(series);
    }
  }

  @Test
  void aRerunUsesTheSavedVectorAndNoNameChangesUntilAllIsSent() throws Exception {
    Series series = Series.in(ACTIVE);
    Progress stop =
        Meanwhile.once(
            "seed",
            8,
            () -> {
              throw new CancellationException();
            });
    assertThatThrownBy(() -> series.store().move(CHOSEN, SEED, stop))
        .isInstanceOf(CancellationException.class);
    assertThat(series.store().list("", "", 9)).extracting(ObjectInfo::tier).containsOnly(ACTIVE);
    Set<String> phases = new HashSet<>();
    series.store().move(CHOSEN, SEED, (phase, _, _) -> phases.add(phase));
    assertThat(phases).contains("seed").doesNotContain("mark");
    assertMoved(series);
  }

  /** The unit starts with dead copies of most chunks, which the seeding relies on. */
  @ParameterizedTest
  @ValueSource(strings = {ACTIVE, UNIT})
  @Tag("slow")
  void aCleanOfEitherTierMayRunAtAnyPoint(String tier) throws Exception {
    for (int point = 0; ; point++) {
      Series series = Series.in(ACTIVE);
      World world = series.world();
      put(world.store, "b/dead", Series.backup(1));
      move(world.store, UNIT, "b/dead");
      world.store.remove(List.of("b/dead"));
      AtomicBoolean reached = new AtomicBoolean();
      world.store.move(
          CHOSEN,
          SEED,
          Meanwhile.atReport(
              point,
              () -> {
                reached.set(true);
                // The mark holds the lock that a clean on another thread would wait for.
                if (!world.engine().tiers().domain(tier).isBeingMaintained()) {
                  cleanAll(world.store, tier);
                }
              }));
      assertMoved(series);
      if (!reached.get()) {
        assertThat(point).isGreaterThan(15);
        return;
      }
    }
  }

  @Test
  void anObjectThatHasLostAChunkIsNotMoved() throws Exception {
    World world = World.opened(1);
    put(world.store, "b/k", Samples.noise(1, 20_000));
    world.disk.delete(world.files(ACTIVE, ContainerKind.DATA).getFirst());
    // Before the repair the lost chunks have bits. After it, they have none.
    for (int round = 0; round < 2; round++) {
      assertFails(
          () -> world.store.move(List.of("b/k"), SEED, Progress.NONE),
          StoreException.Kind.DAMAGED,
          "missing");
      assertThat(world.store.stat("b/k").tier()).isEqualTo(ACTIVE);
      RepairTest.repair(world.store);
    }
  }

  @Test
  void aSavedVectorIsOnlyForTheObjectsThatWereMarked() throws Exception {
    Series series = Series.in(ACTIVE);
    Store store = series.store();
    AtomicBoolean removed = new AtomicBoolean();
    series
        .world()
        .bucket
        .script(
            (_, _) -> {
              if (!removed.getAndSet(true)) {
                assertThatCode(() -> store.remove(List.of("b/3"))).doesNotThrowAnyException();
              }
              return Fault.NONE;
            });
    Progress stop =
        Meanwhile.once(
            "seed",
            0,
            () -> {
              throw new CancellationException();
            });
    assertThatThrownBy(() -> store.move(CHOSEN, SEED, stop))
        .isInstanceOf(CancellationException.class);
    put(store, "b/3", Series.backup(3));
    store.move(CHOSEN, SEED, Progress.NONE);
    assertMoved(series);
  }
}
