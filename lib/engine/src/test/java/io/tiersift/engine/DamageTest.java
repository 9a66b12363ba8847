package io.tiersift.engine;

import static io.tiersift.engine.testing.StoreCalls.assertFails;
import static io.tiersift.engine.testing.StoreCalls.assertSame;
import static io.tiersift.engine.testing.StoreCalls.checkData;
import static io.tiersift.engine.testing.StoreCalls.cleanAll;
import static io.tiersift.engine.testing.StoreCalls.get;
import static io.tiersift.engine.testing.StoreCalls.move;
import static io.tiersift.engine.testing.StoreCalls.put;
import static io.tiersift.engine.testing.World.ACTIVE;
import static io.tiersift.engine.testing.World.UNIT;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.catchThrowable;

import io.tiersift.engine.internal.catalog.JournalOutbox;
import io.tiersift.engine.testing.Samples;
import io.tiersift.engine.testing.Series;
import io.tiersift.engine.testing.StoreCalls;
import io.tiersift.engine.testing.World;
import io.tiersift.format.ContainerKind;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class DamageTest {
  /** Damages each container in turn. The check must name exactly the objects that fail to read. */
  @ParameterizedTest
  @CsvSource({
    "active,DATA",
    "active,TREE",
    "active,METADATA",
    "unit,DATA",
    "unit,TREE",
    "unit,METADATA"
  })
  @Tag("slow")
  void readsFailOrAreRightTheCheckSaysWhichAndACleanMakesItNoWorse(String tier, ContainerKind kind)
      throws Exception {
    int containers = Series.in(tier).world().files(tier, kind).size();
    for (int i = 0; i < 2 * containers; i++) {
      Series series = Series.in(tier);
      World world = series.world();
      Path file = world.files(tier, kind).get(i / 2);
      damage(world, tier, file, i % 2 == 1);
      List<String> unreadable = unreadable(series);
      CheckReport report = checkData(world.store);
      assertThat(Stream.concat(report.problems().stream(), report.repaired().stream()))
          .singleElement()
          .asString()
          .contains(file.getFileName().toString());
      assertThat(unreadable.isEmpty() || kind == ContainerKind.DATA)
          .as("only data has one copy")
          .isTrue();
      assertThat(report.damagedObjects()).isEqualTo(unreadable);
      world.reopen();
      assertThat(world.store.check(CheckOptions.defaults(), Progress.NONE).isIntact())
          .isEqualTo(unreadable.isEmpty());
      try {
        cleanAll(world.store, tier);
      } catch (StoreException e) {
        assertThat(e.getMessage()).containsAnyOf("corrupt", "missing", "damaged");
      }
      assertThat(unreadable(series)).isEqualTo(unreadable);
    }
  }

  @Test
  void aCleanThatCannotReadATreeDeletesNothing() throws Exception {
    Series series = Series.in(ACTIVE);
    World world = series.world();
    world.flipEveryCopyOfEachTree();
    List<Path> before = world.containerFiles(ACTIVE);
    assertFails(
        () -> cleanAll(series.store(), ACTIVE), StoreException.Kind.DAMAGED, "b/2, b/3, b/4");
    assertThat(world.containerFiles(ACTIVE)).isEqualTo(before);
  }

  @Test
  void aReaderNeverResumesPastTheBytesThatItLost() throws Exception {
    World world = World.opened(1);
    put(world.store, "b/k", Samples.noise(1, 20_000));
    world.disk.flipByte(world.files(ACTIVE, ContainerKind.DATA).getFirst(), 40);
    try (ObjectReader reader = world.store.read("b/k")) {
      assertFails(reader::readAllBytes, StoreException.Kind.DAMAGED, "cannot read b/k");
      assertFails(reader::readAllBytes, StoreException.Kind.DAMAGED, "cannot read b/k");
    }
  }

  @Test
  void damagedDataIsNotMoved() throws Exception {
    World world = World.opened(1);
    put(world.store, "b/k", Samples.noise(1, 20_000));
    world.disk.flipByte(world.files(ACTIVE, ContainerKind.DATA).getFirst(), 40);
    assertFails(() -> move(world.store, UNIT, "b/k"), StoreException.Kind.DAMAGED, "corrupt");
    assertThat(world.store.stat("b/k").tier()).isEqualTo(ACTIVE);
  }

  @Test
  void aCheckNoticesThatTheBucketCouldNotBeRecoveredFrom() throws Exception {
    Series series = Series.in(UNIT);
    series
        .world()
        .cloudDisk
        .delete(series.world().filesInUse(UNIT, ContainerKind.JOURNAL).getFirst());
    assertThat(checkData(series.store()).problems())
        .singleElement()
        .asString()
        .contains("journal/", "missing");
  }

  @Test
  void aJournalThatACheckFoundCorruptIsReplacedByTheNextCleanOfAnyKind() throws Exception {
    Series series = Series.in(UNIT);
    series
        .world()
        .cloudDisk
        .flipByte(series.world().filesInUse(UNIT, ContainerKind.JOURNAL).getFirst(), 40);
    assertThat(checkData(series.store()).problems()).hasSize(1);

    StoreCalls.cleanIncrementally(series.store(), UNIT);

    assertThat(checkData(series.store()).problems()).isEmpty();
  }

  @Test
  void aCheckTellsTheHeadWhatACleanThatWasKilledHasCommitted() throws Exception {
    int windows = 0;
    for (int steps = 0; ; steps++) {
      World world = World.opened(1);
      put(world.store, "b/k", Samples.noise(1, 2000));
      move(world.store, UNIT, "b/k");
      world.store.remove(List.of("b/k"));
      world.power.failAfter(steps);
      Throwable failure = catchThrowable(() -> StoreCalls.cleanAll(world.store, UNIT));
      world.crash();
      world.open();
      JournalOutbox outbox = new JournalOutbox(world.engine().tiers().domain(UNIT).catalog(), UNIT);
      windows += outbox.hasRemovedContainers() ? 1 : 0;

      assertThat(checkData(world.store).problems()).isEmpty();

      assertThat(outbox.hasRemovedContainers()).isFalse();
      if (failure == null) {
        break;
      }
    }
    assertThat(windows).isPositive();
  }

  static List<String> unreadable(Series series) throws IOException {
    List<String> names = new ArrayList<>();
    for (var object : series.kept().entrySet()) {
      try {
        assertSame(get(series.world().store, object.getKey()), object.getValue());
      } catch (StoreException e) {
        assertThat(e.kind()).isEqualTo(StoreException.Kind.DAMAGED);
        names.add(object.getKey());
      }
    }
    return names;
  }

  /** Deletes a file or flips a byte of it, and reopens the store so that no cache hides that. */
  static void damage(World world, String tier, Path file, boolean delete) throws IOException {
    if (delete) {
      world.homeOf(tier).delete(file);
    } else {
      world.homeOf(tier).flipByte(file, (int) world.homeOf(tier).size(file) / 2);
    }
    world.store.close();
    world.open();
  }
}
