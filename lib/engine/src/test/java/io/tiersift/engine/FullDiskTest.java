package io.tiersift.engine;

import static io.tiersift.engine.testing.StoreCalls.assertFails;
import static io.tiersift.engine.testing.StoreCalls.cleanAll;
import static io.tiersift.engine.testing.StoreCalls.names;
import static io.tiersift.engine.testing.StoreCalls.put;
import static io.tiersift.engine.testing.World.ACTIVE;
import static org.assertj.core.api.Assertions.assertThat;

import io.tiersift.engine.testing.Samples;
import io.tiersift.engine.testing.Series;
import io.tiersift.engine.testing.World;
import io.tiersift.format.ContainerKind;
import java.io.IOException;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class FullDiskTest {
  private static void assertAllButWritingWorks(Series series, String tier) throws IOException {
    Store store = series.world().store;
    assertFails(
        () -> put(store, "b/new", Samples.noise(7, 9000)),
        StoreException.Kind.FULL,
        "the disk is full");
    series.assertIntact();
    store.remove(List.of("b/2", "b/3"));
    series.kept().keySet().retainAll(List.of("b/4"));
    assertThat(cleanAll(store, tier).copiedBytes()).isPositive();
    series.assertIntact();
    series.world().assertNoOrphans(tier);
  }

  @ParameterizedTest
  @ValueSource(strings = {ACTIVE, World.UNIT})
  void whenSomethingElseTakesTheLastByte(String tier) throws Exception {
    Series series = Series.in(tier);
    series.world().disk.leaveFree(0);
    assertAllButWritingWorks(series, tier);
  }

  @Test
  void whenTheStoreIsOpenedOnAFullDisk() throws Exception {
    Series series = Series.in(ACTIVE);
    for (int round = 0; round < 3; round++) {
      series.world().store.close();
      series.world().disk.leaveFree(0);
      series.world().open();
    }
    assertAllButWritingWorks(series, ACTIVE);
  }

  @Test
  void whenBackupsFillItTheyWorkAgainAfterAClean() throws Exception {
    Series series = Series.in(ACTIVE);
    series.world().disk.leaveFree(World.TINY.reserveBytes() + 3000);
    assertAllButWritingWorks(series, ACTIVE);
    series.kept().put("b/new", Samples.noise(7, 3000));
    put(series.store(), "b/new", series.kept().get("b/new"));
    series.assertIntact();
  }

  @Test
  void whenThereAreMoreTablesToCompactThanTheReserveHolds() throws Exception {
    World world = World.opened(1);
    // A record here is a third of a table. At real sizes it is under a hundredth.
    world.disk.exempt(World.STORE.resolve("log"));
    for (int i = 0; i < 400; i++) {
      put(world.store, "b/" + i, Samples.noise(i, 560));
    }
    int before = world.files(ACTIVE, ContainerKind.METADATA).size();
    world.disk.leaveFree(0);
    assertThat(world.store.clean(CleanOptions.of(ACTIVE), Progress.NONE).warnings()).isEmpty();
    assertThat(world.files(ACTIVE, ContainerKind.METADATA)).hasSizeLessThan(before);
    world.assertNoOrphans(ACTIVE);
    world.store.remove(names(world.store));
    cleanAll(world.store, ACTIVE);
    assertThat(world.containerBytes(ACTIVE)).isZero();
  }

  @Test
  void withNoFreeByteAndNoReserveAllCanBeReadAndWritesResumeOnceThereIsRoom() throws Exception {
    for (int seed = 0; seed < 8; seed++) {
      Series series = Series.in(ACTIVE, World.opened(seed));
      World world = series.world();
      world.disk.leaveFree(0);
      world.store.remove(List.of("b/2"));
      series.kept().remove("b/2");
      // The index loses its last writes, and cannot catch up on disk.
      world.crash();
      world.disk.delete(World.STORE.resolve("reserve"));
      world.disk.leaveFree(0);
      world.open();

      series.assertIntact();
      assertFails(
          () -> world.store.remove(List.of("b/3")), StoreException.Kind.FULL, "Free a few MiB");
      series.assertIntact();

      world.disk.leaveFree(1 << 20);
      series.kept().put("b/new", Samples.noise(7, 3000));
      put(world.store, "b/new", series.kept().get("b/new"));
      world.crash();
      world.open();
      series.assertIntact();
    }
  }
}
