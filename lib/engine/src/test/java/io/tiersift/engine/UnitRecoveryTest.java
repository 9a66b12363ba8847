package io.tiersift.engine;

import static io.tiersift.engine.testing.StoreCalls.assertFails;
import static io.tiersift.engine.testing.StoreCalls.assertIntact;
import static io.tiersift.engine.testing.StoreCalls.cleanAll;
import static io.tiersift.engine.testing.StoreCalls.move;
import static io.tiersift.engine.testing.StoreCalls.names;
import static io.tiersift.engine.testing.StoreCalls.put;
import static io.tiersift.engine.testing.World.ACTIVE;
import static io.tiersift.engine.testing.World.UNIT;
import static org.assertj.core.api.Assertions.assertThat;

import io.tiersift.api.engine.OperationControl;
import io.tiersift.api.engine.StoreFacade;
import io.tiersift.engine.StoreException.Kind;
import io.tiersift.engine.internal.store.EmbeddedEngine;
import io.tiersift.engine.internal.store.Recoveries;
import io.tiersift.engine.testing.FaultyBucket.Fault;
import io.tiersift.engine.testing.Meanwhile;
import io.tiersift.engine.testing.Series;
import io.tiersift.engine.testing.World;
import io.tiersift.format.ContainerKind;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.ValueSource;

class UnitRecoveryTest {
  private static final Path NEW = Path.of("/new");

  private Series series;
  private World world;

  @BeforeEach
  void fillAUnit() throws Exception {
    series = Series.in(UNIT);
    world = series.world();
    // The head hears of the removals with this move.
    move(world.store, UNIT, "b/2");
  }

  private RecoveryReport recover(RecoverOptions options, Progress progress) throws IOException {
    return new Recoveries(NEW, World.KEY, world.env)
        .unit(options, OperationControl.reportingTo(progress));
  }

  @Test
  void readsNoDataAndNoListingAndFencesTheFormerOwner() throws Exception {
    world.bucket.script(
        (call, key) -> call.equals("list") || key.startsWith("data/") ? Fault.DENIED : Fault.NONE);
    Store successor = world.recover("new", false);
    world.bucket.heal();
    assertThat(successor.list("", "", 9)).isEqualTo(world.store.list("", "", 9));

    long writes = world.bucket.writes();
    put(world.store, "b/late", Series.backup(9));
    world.store.remove(List.of("b/3"));
    assertFails(() -> move(world.store, UNIT, "b/late"), Kind.CONFLICT, "taken over");
    assertFails(() -> cleanAll(world.store, UNIT), Kind.CONFLICT, "taken over");
    assertThat(RepairTest.repair(world.store).problems())
        .singleElement()
        .asString()
        .contains("taken over");
    assertThat(world.bucket.writes()).isEqualTo(writes);

    put(successor, "b/same", Series.backup(4));
    assertThat(move(successor, UNIT, "b/same").uploadedBytes()).isLessThan(1000);
    successor.remove(List.of("b/same"));
    assertThat(cleanAll(successor, UNIT).freedBytes()).isPositive();
    assertIntact(successor, series.kept());
  }

  @Test
  @Tag("slow")
  void aTakeoverAtAnyPointOfTheOwnersCleanLosesNothing() throws Exception {
    for (int point = 0; ; point++) {
      fillAUnit();
      world.store.remove(List.of("b/2"));
      List<Store> successor = new ArrayList<>();
      try {
        world.store.clean(
            CleanOptions.of(UNIT).withAll(true),
            Meanwhile.atReport(point, () -> successor.add(world.recover("new", false))));
      } catch (StoreException e) {
        assertThat(e).hasMessageContaining("taken over");
      }
      if (successor.isEmpty()) {
        assertThat(point).isGreaterThan(15);
        return;
      }
      series.kept().keySet().retainAll(names(successor.getFirst()));
      assertThat(series.kept()).containsKeys("b/3", "b/4");
      assertIntact(successor.getFirst(), series.kept());
    }
  }

  @ParameterizedTest
  @ValueSource(strings = {"journal", "metadata", "fence"})
  void anOwnerThatCleansMeanwhileOnlyMakesItStartAgain(String phase) throws Exception {
    RecoveryReport report =
        recover(
            RecoverOptions.from(World.URL),
            Meanwhile.once(phase, 0, () -> cleanAll(world.store, UNIT)));
    assertThat(report.warnings()).isEmpty();
    assertIntact(
        new StoreFacade(EmbeddedEngine.open(NEW, World.KEY, false, world.env)), series.kept());
  }

  @Test
  void aDrillWritesNothingAndLeavesTheOwnerAlone() throws Exception {
    long writes = world.bucket.writes();
    Store drill = world.recover("drill", true);
    assertIntact(drill, series.kept());
    put(drill, "b/local", new byte[1]);
    assertFails(() -> move(drill, UNIT, "b/local"), Kind.LOCKED, "read-only");
    assertFails(() -> cleanAll(drill, UNIT), Kind.LOCKED, "read-only");
    assertFails(() -> drill.remove(List.of("b/2")), Kind.LOCKED, "read-only");
    assertFails(drill::rotateKey, Kind.LOCKED, "read-only");
    move(drill, ACTIVE, "b/2");
    drill.removeUnit(UNIT, Progress.NONE);
    assertThat(names(drill)).containsExactly("b/2", "b/local");
    assertThat(world.bucket.writes()).isEqualTo(writes);
    cleanAll(world.store, UNIT);
    series.assertIntact();
  }

  @Test
  void aWrongKeyOrPlaceLeavesNoStoreBehind() throws Exception {
    new StoreFacade(EmbeddedEngine.open(Path.of("/other"), null, true, world.env)).close();
    assertFails(
        () ->
            new Recoveries(NEW, Path.of("/other/key"), world.env)
                .unit(RecoverOptions.from(World.URL), OperationControl.reportingTo(Progress.NONE)),
        Kind.WRONG_KEY,
        "does not open the unit");
    assertFails(
        () -> recover(RecoverOptions.from("s3://empty"), Progress.NONE),
        Kind.NOT_FOUND,
        "there is no unit at");
    assertThat(world.disk.isDirectory(NEW)).isFalse();
    assertFails(
        () -> world.store.recover(RecoverOptions.from(World.URL), Progress.NONE),
        Kind.CONFLICT,
        "already has that unit");
    series.assertIntact();
  }

  @ParameterizedTest
  @EnumSource(names = {"TREE", "METADATA", "JOURNAL"})
  void damageLeavesTheOwnerAbleToRepairIt(ContainerKind kind) throws Exception {
    world.cloudDisk.delete(world.filesInUse(UNIT, kind).getFirst());
    assertFails(() -> world.recover("new", false), Kind.DAMAGED, "check --repair");
    RepairTest.repair(world.store);
    assertIntact(world.recover("new", false), series.kept());
  }

  @Test
  void damageCanBeAccepted() throws Exception {
    world.cloudDisk.delete(world.files(UNIT, ContainerKind.TREE).getFirst());
    assertThat(
            recover(RecoverOptions.from(World.URL).withAcceptDamage(true), Progress.NONE)
                .warnings())
        .singleElement()
        .asString()
        .contains("tree/", "missing");
  }

  @Test
  void aMoveDoesNotBuildOnAJournalThatHasLostAContainer() throws Exception {
    world.cloudDisk.delete(world.filesInUse(UNIT, ContainerKind.JOURNAL).getFirst());
    move(world.store, UNIT, "b/2");
    assertIntact(world.recover("new", false), series.kept());
  }

  @Test
  void ofTwoObjectsWithOneNameTheNewerKeepsItAndBothAreKept() throws Exception {
    world.store.addUnit("other", "s3://other");
    put(world.store, "b/2", new byte[5]);
    move(world.store, "other", "b/2");
    recover(RecoverOptions.from(World.URL), Progress.NONE);
    assertThat(recover(RecoverOptions.from("s3://other"), Progress.NONE).warnings())
        .satisfiesExactly(
            warning -> assertThat(warning).contains("bucket b had 2 of its 3 objects"),
            warning -> assertThat(warning).contains("b/2.from-unit"));
    Store successor = new StoreFacade(EmbeddedEngine.open(NEW, World.KEY, false, world.env));
    cleanAll(successor, UNIT);
    series.kept().put("b/2.from-unit", series.kept().put("b/2", new byte[5]));
    assertIntact(successor, series.kept());
  }

  @Test
  void aUnitIsRemovedOnlyWhenEmptyAndItsPlaceCanTakeAnother() throws Exception {
    assertFails(
        () -> world.store.removeUnit(UNIT, Progress.NONE), Kind.CONFLICT, "still holds objects (3");
    move(world.store, ACTIVE, "b/");
    assertThat(world.store.removeUnit(UNIT, Progress.NONE)).isEmpty();
    assertThat(world.cloudDisk.filesUnder(Path.of("/"))).containsExactly(Path.of("/head"));
    assertFails(() -> world.recover("new", false), Kind.NOT_FOUND, "there is no unit at");
    world.store.addUnit(UNIT, World.URL);
    move(world.store, UNIT, "b/");
    series.assertIntact();
  }

  @Test
  void aFormerOwnerCanLetGoOfTheUnitWithoutTouchingIt() throws Exception {
    Store successor = world.recover("new", false);
    world.store.remove(names(world.store));
    assertThat(world.store.removeUnit(UNIT, Progress.NONE))
        .singleElement()
        .asString()
        .contains("taken over");
    assertIntact(successor, series.kept());
  }
}
