package io.tiersift.engine;

import static io.tiersift.engine.testing.DeltaSeries.backup;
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

import io.tiersift.api.engine.StoreEvent;
import io.tiersift.engine.testing.DeltaSeries;
import io.tiersift.engine.testing.Samples;
import io.tiersift.engine.testing.World;
import io.tiersift.format.ContainerKind;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

/** A damaged base is damage like any other. */
class DeltaDamageTest {
  private DeltaSeries series;
  private World world;
  private List<Path> bases;

  @BeforeEach
  void storeThreeDays() throws IOException {
    series = DeltaSeries.ofDays(1);
    world = series.world();
    bases = world.files(ACTIVE, ContainerKind.DATA);
    series.put(1);
    series.put(2);
  }

  private void damageBases() throws IOException {
    for (Path file : bases) {
      world.disk.flipByte(file, 50_000);
    }
  }

  @Test
  void itNamesEveryObjectThatNeedsItAndNoReadReturnsOtherBytes() throws Exception {
    put(series.store(), "b/other", Samples.noise(2, 9000));
    series.remove(0);
    damageBases();

    assertFails(() -> get(series.store(), "b/2"), StoreException.Kind.DAMAGED, "b/2");
    assertThat(series.store().check(CheckOptions.defaults(), Progress.NONE).damagedObjects())
        .containsExactly("b/1", "b/2");
    assertThat(checkData(series.store()).damagedObjects()).containsExactly("b/1", "b/2");
  }

  @Test
  void nothingIsBuiltUponItThoughNoOneHasNoticedIt() throws Exception {
    for (Path file : bases) {
      world.disk.delete(file);
    }
    byte[] changedThroughout = Samples.edited(backup(2), 9, 50);
    put(series.store(), "b/new", changedThroughout);

    assertSame(get(series.store(), "b/new"), changedThroughout);
    assertThat(checkData(series.store()).damagedObjects()).containsExactly("b/0", "b/1", "b/2");
  }

  @Test
  void aDeltaThatNeedsItIsStoredAnewByTheNextBackup() throws Exception {
    series.remove(0, 1);
    damageBases();
    checkData(series.store());
    series.kept().put("b/again", backup(2));
    put(series.store(), "b/again", backup(2));

    series.assertIntact();
    cleanAll(series.store(), ACTIVE);
    series.assertIntact();
  }

  @Test
  void aBackupOfTheBaseItselfHealsAllItsDeltas() throws Exception {
    damageBases();
    checkData(series.store());
    series.put(0);

    series.assertIntact();
  }

  @Test
  void itIsHealedFromAUnitThatHasItOnlyAsABase() throws Exception {
    for (String name : List.of("b/1", "b/2")) {
      series.store().copy(name, name + "-moved");
      move(series.store(), UNIT, name + "-moved");
      series.kept().put(name + "-moved", series.kept().get(name));
    }
    series.remove(0);
    damageBases();

    assertSame(get(series.store(), "b/2"), backup(2));
    checkData(series.store());
    series.store().remove(List.of("b/1-moved", "b/2-moved"));
    series.kept().keySet().removeIf(name -> name.endsWith("-moved"));
    cleanAll(series.store(), UNIT);
    series.assertIntact();
  }

  @Test
  void aCleanGoesOnAroundIt() throws Exception {
    put(series.store(), "b/other", Samples.noise(2, 9000));
    series.store().remove(List.of("b/other"));
    series.remove(0, 1);
    damageBases();
    checkData(series.store());

    assertThat(cleanAll(series.store(), ACTIVE).plan())
        .extracting(CleanReport.Step::way)
        .contains(CleanReport.Way.DELETE);
    series.put(2);
    series.assertIntact();
  }

  @Test
  void lostTablesOfDeltasAreRebuiltFromTheirContainers() throws Exception {
    series.remove(0);
    for (Path file : world.files(ACTIVE, ContainerKind.METADATA)) {
      world.disk.delete(file);
    }
    world.reopen();
    checkData(series.store());
    cleanAll(series.store(), ACTIVE);

    series.assertIntact();
  }

  @Test
  void inAUnitItIsFoundByACheckAndHealedFromTheActiveTier() throws Exception {
    series.store().copy("b/2", "b/moved");
    series.kept().put("b/moved", backup(2));
    move(series.store(), UNIT, "b/moved");
    for (Path file : world.files(UNIT, ContainerKind.DATA)) {
      world.cloudDisk.flipByte(file, 40);
    }
    checkData(series.store());

    assertThat(world.events(StoreEvent.Kind.DAMAGE_FOUND)).isNotEmpty();
    series.remove(0, 1, 2);
    cleanAll(series.store(), ACTIVE);
    series.assertIntact();
  }
}
