package io.tiersift.engine;

import static io.tiersift.engine.testing.StoreCalls.assertFails;
import static io.tiersift.engine.testing.StoreCalls.assertIntact;
import static io.tiersift.engine.testing.StoreCalls.assertSame;
import static io.tiersift.engine.testing.StoreCalls.cleanAll;
import static io.tiersift.engine.testing.StoreCalls.move;
import static io.tiersift.engine.testing.StoreCalls.put;
import static io.tiersift.engine.testing.World.ACTIVE;
import static io.tiersift.engine.testing.World.UNIT;
import static org.assertj.core.api.Assertions.assertThat;

import io.tiersift.engine.testing.FaultyBucket;
import io.tiersift.engine.testing.Samples;
import io.tiersift.engine.testing.Series;
import io.tiersift.engine.testing.World;
import io.tiersift.format.ContainerKind;
import io.tiersift.format.journal.ContainerRecord;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class RepairTest {
  static CheckReport repair(Store store) throws IOException {
    return store.check(CheckOptions.defaults().withReadData(true).withRepair(true), Progress.NONE);
  }

  @ParameterizedTest
  @CsvSource({
    "active,DATA",
    "active,TREE",
    "active,METADATA",
    "unit,DATA",
    "unit,TREE",
    "unit,METADATA",
    "unit,JOURNAL"
  })
  @Tag("slow")
  void afterARepairStoringTheDataAgainHealsEveryObject(String tier, ContainerKind kind)
      throws Exception {
    for (int i = 0; i < 2 * Series.in(tier).world().filesInUse(tier, kind).size(); i++) {
      Series series = Series.in(tier);
      DamageTest.damage(
          series.world(), tier, series.world().filesInUse(tier, kind).get(i / 2), i % 2 == 1);
      List<String> unreadable = DamageTest.unreadable(series);
      Store store = series.world().store;
      CheckReport report = repair(store);
      assertThat(report.repaired()).isNotEmpty();
      assertThat(report.problems()).isEmpty();
      assertThat(report.damagedObjects()).isEqualTo(unreadable);
      assertThat(DamageTest.unreadable(series)).isEqualTo(unreadable);
      for (String name : unreadable) {
        put(store, "new/backup", series.kept().get(name));
        if (tier.equals(UNIT)) {
          move(store, UNIT, "new/backup");
        }
        store.remove(List.of("new/backup"));
      }
      series.assertIntact();
      cleanAll(store, tier);
      series.assertIntact();
      series.world().assertNoOrphans(tier);
    }
  }

  @Test
  void aLostMirrorIsReadAroundAndThenRestoredFromTheBucket() throws Exception {
    Series series = Series.in(UNIT);
    World world = series.world();
    for (Path file : world.disk.filesUnder(World.STORE.resolve("units"))) {
      world.disk.delete(file);
    }
    world.store.close();
    world.open();
    assertThat(DamageTest.unreadable(series)).isEmpty();
    assertThat(repair(world.store).repaired())
        .isNotEmpty()
        .allMatch(problem -> problem.contains("local copy"));
    series.assertIntact();
  }

  @Test
  void aLostNodeStopsTheMarkWhichNamesTheObjects() throws Exception {
    Series series = Series.in(ACTIVE);
    put(series.store(), "b/victim", Samples.noise(99, 2000));
    series.store().copy("b/victim", "b/victim-copy");
    ContainerRecord tree =
        series.world().engine().tiers().domain(ACTIVE).containers().all().toList().getLast();
    series.world().disk.delete(World.STORE.resolve(ACTIVE).resolve(tree.id().key()));
    series.world().disk.delete(World.STORE.resolve("active/spare").resolve(tree.id().key()));
    // Before the repair the node's table is there and its bytes are not. After it, neither is.
    for (int round = 0; round < 2; round++) {
      long before = series.world().containerBytes(ACTIVE);
      assertFails(
          () -> cleanAll(series.store(), ACTIVE),
          StoreException.Kind.DAMAGED,
          "Damaged objects: b/victim, b/victim-copy.");
      assertThat(series.world().containerBytes(ACTIVE)).isEqualTo(before);
      repair(series.store());
    }
    series.store().remove(List.of("b/victim", "b/victim-copy"));
    cleanAll(series.store(), ACTIVE);
    series.assertIntact();
  }

  @Test
  void aMoveSendsAgainTheChunksThatTheBucketHasLost() throws Exception {
    Series series = Series.in(UNIT);
    World world = series.world();
    for (Path file : world.files(UNIT, ContainerKind.DATA)) {
      world.cloudDisk.delete(file);
    }
    put(world.store, "b/local", Series.backup(0));

    move(world.store, UNIT, "b/local");
    repair(world.store);
    assertSame(world.recoverFromBucket().read("b/local"), Series.backup(0));
  }

  @Test
  void aBucketThatIsOutOfReachLosesNothingToARepair() throws Exception {
    Series series = Series.in(UNIT);
    series
        .world()
        .bucket
        .script(
            (call, _) ->
                call.equals("read") ? FaultyBucket.Fault.UNAVAILABLE : FaultyBucket.Fault.NONE);
    assertThat(repair(series.store()).problems())
        .singleElement()
        .asString()
        .contains("not checked");
    series.world().bucket.heal();
    series.assertIntact();
  }

  @Test
  void aDatabaseThatIsOlderThanTheFilesCatchesUp(@TempDir Path temp) throws Exception {
    Path directory = temp.resolve("store");
    byte[] kept = Samples.noise(1, 7 << 20);
    try (Store store = Stores.openOrCreate(directory, null)) {
      put(store, "b/both", Samples.join(List.of(kept, Samples.noise(2, 100_000))));
      put(store, "b/kept", kept);
    }
    assertThat(
            new ProcessBuilder("cp", "-R", directory + "/catalog", temp + "/old").start().waitFor())
        .isZero();
    try (Store store = Stores.open(directory, null)) {
      store.remove(List.of("b/both"));
      cleanAll(store, ACTIVE);
    }
    Files.move(directory.resolve("catalog"), temp.resolve("new"));
    Files.move(temp.resolve("old"), directory.resolve("catalog"));
    try (Store store = Stores.open(directory, null)) {
      cleanAll(store, ACTIVE);
      assertIntact(store, Map.of("b/kept", kept));
    }
  }

  @Test
  void anIndexWithAFlippedByteIsRebuilt(@TempDir Path directory) throws Exception {
    byte[] content = Samples.noise(1, 8 << 20);
    try (Store store = Stores.openOrCreate(directory, null)) {
      put(store, "b/k", content);
    }
    try (Stream<Path> files = Files.list(directory.resolve("active/index"))) {
      Path table = files.filter(file -> file.toString().endsWith(".sst")).findFirst().orElseThrow();
      byte[] bytes = Files.readAllBytes(table);
      bytes[100] ^= 1;
      Files.write(table, bytes);
    }
    try (Store store = Stores.open(directory, null)) {
      for (int at = 0; at < content.length; at += 1 << 16) {
        try (ObjectReader reader = store.read("b/k", at, 1)) {
          assertThat(reader.readAllBytes()).containsExactly(content[at]);
        }
      }
      assertIntact(store, Map.of("b/k", content));
    }
  }

  @Test
  void aWriterThatReliedOnWhatARepairDroppedIsNotAcknowledged() throws Exception {
    Series series = Series.in(ACTIVE);
    try (ObjectWriter writer = series.store().create("b/open")) {
      writer.write(Series.backup(4));
      for (Path file : series.world().files(ACTIVE, ContainerKind.DATA)) {
        series.world().disk.delete(file);
      }
      repair(series.store());
      assertFails(writer::commit, StoreException.Kind.DAMAGED, "start it again");
    }
  }
}
