package io.tiersift.engine;

import static io.tiersift.engine.testing.StoreCalls.assertFails;
import static io.tiersift.engine.testing.StoreCalls.assertIntact;
import static io.tiersift.engine.testing.StoreCalls.assertSame;
import static io.tiersift.engine.testing.StoreCalls.checkData;
import static io.tiersift.engine.testing.StoreCalls.cleanAll;
import static io.tiersift.engine.testing.StoreCalls.cleanIncrementally;
import static io.tiersift.engine.testing.StoreCalls.get;
import static io.tiersift.engine.testing.StoreCalls.move;
import static io.tiersift.engine.testing.StoreCalls.put;
import static io.tiersift.engine.testing.World.ACTIVE;
import static io.tiersift.engine.testing.World.UNIT;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.catchThrowable;

import io.tiersift.api.engine.Health;
import io.tiersift.api.engine.ObjectId;
import io.tiersift.api.engine.StoreEvent;
import io.tiersift.api.engine.WriteOptions;
import io.tiersift.engine.internal.catalog.DamageRecord;
import io.tiersift.engine.internal.chunks.domain.Domain;
import io.tiersift.engine.testing.FaultyBucket;
import io.tiersift.engine.testing.Meanwhile;
import io.tiersift.engine.testing.Samples;
import io.tiersift.engine.testing.Series;
import io.tiersift.engine.testing.World;
import io.tiersift.format.ContainerKind;
import io.tiersift.format.journal.ContainerRecord;
import io.tiersift.io.disk.Disk;
import java.io.IOException;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/**
 * Damage is remembered from when it is met, is never built upon, and is mended from any other copy.
 */
class HealingTest {
  private static final Map<String, byte[]> ONE = Map.of("b/k", Samples.noise(1, 9000));
  private static final byte[] CONTENT = ONE.get("b/k");

  private World world;

  @BeforeEach
  void store() throws IOException {
    world = World.opened(1);
    put(world.store, "b/k", CONTENT);
  }

  private Path flipData(String tier) throws IOException {
    Path file = world.files(tier, ContainerKind.DATA).getFirst();
    world.homeOf(tier).flipByte(file, 40);
    return file;
  }

  private CheckReport quickCheck() throws IOException {
    return world.store.check(CheckOptions.defaults(), Progress.NONE);
  }

  private CheckReport scrub(long egressBudget) throws IOException {
    return world.store.scrub(ScrubOptions.defaults().withEgressBudget(egressBudget), Progress.NONE);
  }

  /** Leaves b/k in the active tier, and the same bytes as b/moved in the unit. */
  private void copyToUnit() throws IOException {
    world.store.copy("b/k", "b/moved");
    move(world.store, UNIT, "b/moved");
  }

  @ParameterizedTest
  @ValueSource(strings = {"read", "move", "clean", "check", "scrub"})
  void whateverMeetsDamageRemembersItAndTheNextBackupHealsIt(String finder) throws Exception {
    // With every other piece dead, a clean has to read each container.
    byte[] kept =
        Samples.join(
            IntStream.range(0, 5)
                .mapToObj(i -> Arrays.copyOfRange(CONTENT, 1800 * i, 1800 * i + 1200))
                .toList());
    put(world.store, "b/k", kept);
    for (Path file : world.files(ACTIVE, ContainerKind.DATA)) {
      for (int at = 40; at < world.disk.size(file); at += 400) {
        world.disk.flipByte(file, at);
      }
    }
    var _ =
        catchThrowable(
            () -> {
              switch (finder) {
                case "read" -> get(world.store, "b/k");
                case "move" -> move(world.store, UNIT, "b/k");
                case "clean" -> cleanAll(world.store, ACTIVE);
                case "check" -> checkData(world.store);
                default -> scrub(0);
              }
            });
    assertThat(world.events(StoreEvent.Kind.DAMAGE_FOUND)).isNotEmpty();
    world.crash();
    world.open();

    assertThat(world.engine().integrity().health().containerProblems()).isNotEmpty();
    assertThat(quickCheck().damagedObjects()).containsExactly("b/k");
    assertThat(world.engine().integrity().health().damagedObjects()).containsExactly("b/k");
    long before = world.containerBytes(ACTIVE);
    // The first attempt may meet more of the damage when it reads bases, and then fails.
    var _ = catchThrowable(() -> put(world.store, "b/again", kept));
    put(world.store, "b/again", kept);
    assertThat(world.containerBytes(ACTIVE)).isGreaterThan(before);
    assertThat(world.engine().integrity().wantsMending()).isTrue();

    // Only a check or a scrub has read everything, so the others have left damage for those to
    // find.
    checkData(world.store);
    put(world.store, "b/again", kept);
    assertIntact(world.store, Map.of("b/k", kept, "b/again", kept));
    assertThat(world.engine().integrity().health().damage().get(ACTIVE))
        .isEqualTo(new Health.Damage(0, 0));
  }

  @Test
  void aBackupAfterAFailedReadCanBeReadAndHealsTheOldOne() throws Exception {
    flipData(ACTIVE);
    assertFails(() -> get(world.store, "b/k"), StoreException.Kind.DAMAGED, "corrupt");
    put(world.store, "b/again", CONTENT);
    assertSame(get(world.store, "b/again"), CONTENT);
    assertSame(get(world.store, "b/k"), CONTENT);
  }

  @Test
  void aWriterIsNotAcknowledgedIfWhatItReliedOnTurnsOutDamaged() throws Exception {
    try (ObjectWriter writer = world.store.create("b/open")) {
      writer.write(Samples.join(List.of(CONTENT, Samples.noise(2, 9000))));
      flipData(ACTIVE);
      checkData(world.store);
      assertFails(writer::commit, StoreException.Kind.DAMAGED, "start it again");
    }
  }

  @Test
  void aWriterThatDidNotRelyOnItIsAcknowledged() throws Exception {
    try (ObjectWriter writer = world.store.create("b/open")) {
      writer.write(Samples.noise(2, 1000));
      flipData(ACTIVE);
      RepairTest.repair(world.store);
      writer.commit();
    }
    assertSame(get(world.store, "b/open"), Samples.noise(2, 1000));
  }

  @Test
  void theActiveTierIsMendedFromAUnitWithinTheBudget() throws Exception {
    copyToUnit();
    flipData(ACTIVE);
    long read = world.bucket.dataBytesRead();
    CheckReport refused = scrub(0);
    assertThat(refused.damagedObjects()).containsExactly("b/k");
    assertThat(refused.problems()).anyMatch(problem -> problem.contains("--egress-budget"));
    assertThat(world.bucket.dataBytesRead()).isEqualTo(read);

    assertThat(scrub(1000).isIntact()).isTrue();
    assertThat(world.bucket.dataBytesRead() - read).isBetween(1L, 1000L);
    world.store.remove(List.of("b/moved"));
    cleanAll(world.store, UNIT);
    assertIntact(world.store, ONE);
  }

  @Test
  void aReadTakesWhatItsTierHasLostFromAnother() throws Exception {
    copyToUnit();
    flipData(ACTIVE);
    assertSame(get(world.store, "b/k"), CONTENT);
    assertThat(world.engine().integrity().wantsMending()).isTrue();
  }

  @Test
  void aUnitIsMendedFromTheActiveTierBeforeACleanThereTakesTheLastCopy() throws Exception {
    move(world.store, UNIT, "b/k");
    flipData(UNIT);
    assertSame(get(world.store, "b/k"), CONTENT);
    cleanAll(world.store, ACTIVE);
    assertThat(world.containerBytes(ACTIVE)).isZero();
    assertSame(world.recoverFromBucket().read("b/k"), CONTENT);
    assertIntact(world.store, ONE);
  }

  @ParameterizedTest
  @CsvSource({"CRC32C,DATA", "CRC64,DATA", "CRC64,TREE", "CRC32C,METADATA", "CRC64,METADATA"})
  void aMoveComparesChecksumsAndMendsWhatItWouldHaveReliedOn(
      FaultyBucket.Checksum checksum, ContainerKind kind) throws Exception {
    world.bucket.vouchBy(checksum);
    copyToUnit();
    world.cloudDisk.flipByte(world.files(UNIT, kind).getFirst(), 40);
    move(world.store, UNIT, "b/k");
    assertSame(world.recoverFromBucket().read("b/k"), CONTENT);
  }

  @Test
  void aWorkerThatMeetsDamageHasItRemembered() throws Exception {
    Series series = Series.in(UNIT);
    world = series.world();
    for (Path file : world.files(UNIT, ContainerKind.DATA)) {
      for (int at = 40; at < world.cloudDisk.size(file); at += 400) {
        world.cloudDisk.flipByte(file, at);
      }
    }
    CleanOptions options =
        CleanOptions.of(UNIT)
            .withAll(true)
            .withWorkers(List.of("simulated"), "token")
            .withEgressBudget(0);
    var _ = catchThrowable(() -> world.store.clean(options, Progress.NONE));
    assertThat(world.engine().integrity().health().damage().get(UNIT).containers()).isPositive();
  }

  @Test
  void aCleanLeavesADamagedContainerAloneAndItHealsWhenItIsPutBack() throws Exception {
    put(world.store, "b/dead", Samples.noise(2, 9000));
    world.store.remove(List.of("b/dead"));
    Path file =
        World.STORE
            .resolve(ACTIVE)
            .resolve(
                world
                    .engine()
                    .tiers()
                    .domain(ACTIVE)
                    .containers()
                    .all()
                    .toList()
                    .getFirst()
                    .id()
                    .key());
    world.disk.flipByte(file, 40);
    checkData(world.store);

    CleanReport report = cleanAll(world.store, ACTIVE);
    assertThat(report.freedBytes()).isGreaterThan(9000);
    assertThat(report.warnings()).singleElement().asString().contains("damaged containers");
    world.disk.flipByte(file, 40);
    assertThat(quickCheck().isIntact()).isTrue();
    assertIntact(world.store, ONE);
  }

  @Test
  void aRepairThatForgetsLostChunksStillReportsTheirObjects() throws Exception {
    flipData(ACTIVE);
    assertThat(RepairTest.repair(world.store).problems()).isEmpty();
    world.reopen();
    assertThat(world.engine().integrity().health().damagedObjects()).containsExactly("b/k");
    assertThat(quickCheck().damagedObjects()).containsExactly("b/k");
    world.store.remove(List.of("b/k"));
    assertThat(scrub(0).isIntact()).isTrue();
  }

  @Test
  void aTableIsRebuiltExactlyAsItWasWritten() throws Exception {
    put(world.store, "b/tar", Samples.tar(List.of(CONTENT, Samples.noise(2, 700)), 0));
    Domain active = world.engine().tiers().domain(ACTIVE);
    for (ContainerRecord container : active.containers().all().toList()) {
      assertThat(active.store().rebuildTable(container).encode())
          .isEqualTo(active.store().load(container).table().encode());
    }
  }

  @Test
  void aContainerThatLostItsTableAndARegionKeepsTheRestInARepair() throws Exception {
    flipData(ACTIVE);
    for (Path file : world.files(ACTIVE, ContainerKind.METADATA)) {
      world.disk.delete(file);
    }
    world.reopen();
    assertFails(() -> cleanAll(world.store, ACTIVE), StoreException.Kind.DAMAGED, "missing");
    assertThat(RepairTest.repair(world.store).damagedObjects()).containsExactly("b/k");
    assertThat(put(world.store, "b/k", CONTENT).storedBytes()).isBetween(1L, 1200L);
    assertIntact(world.store, ONE);
  }

  @ParameterizedTest
  @ValueSource(booleans = {true, false})
  void aUnitsTablesAreRebuiltFromItsDataWhenBothCopiesAreLost(boolean readsData) throws Exception {
    move(world.store, UNIT, "b/k");
    cleanAll(world.store, ACTIVE);
    for (Path file : world.files(UNIT, ContainerKind.METADATA)) {
      world.cloudDisk.delete(file);
    }
    for (Path file : world.secondCopies(UNIT, ContainerKind.METADATA)) {
      world.disk.delete(file);
    }
    world.maps.destroy(World.STORE.resolve("units/unit/index"));
    world.reopen();
    assertThat(
            world
                .store
                .check(CheckOptions.defaults().withEgressBudget(0), Progress.NONE)
                .damagedObjects())
        .containsExactly("b/k");
    assertThat((readsData ? checkData(world.store) : quickCheck()).isIntact()).isTrue();
    assertSame(world.recoverFromBucket().read("b/k"), CONTENT);
  }

  @Test
  void aUnitThatIsNotInItsPlaceIsNotTakenForDamaged() throws Exception {
    move(world.store, UNIT, "b/k");
    for (Path file : world.cloudDisk.filesUnder(Path.of("/"))) {
      world.cloudDisk.delete(file);
    }
    assertThat(quickCheck().problems())
        .singleElement()
        .asString()
        .contains("not checked", "right bucket");
    assertThat(world.engine().integrity().health().containerProblems()).isEmpty();
  }

  @Test
  void aReadOnlyUnitHasItsMirrorRestoredAndItsBucketLeftAlone() throws Exception {
    move(world.store, UNIT, "b/k");
    try (Store drill = world.recover("drill", true)) {
      world.disk.flipByte(world.disk.filesUnder(Path.of("/drill/units/unit/tree")).getFirst(), 40);
      world.cloudDisk.flipByte(world.files(UNIT, ContainerKind.METADATA).getFirst(), 40);
      long writes = world.bucket.writes();
      CheckReport report = checkData(drill);
      assertThat(report.repaired()).singleElement().asString().contains("local copy");
      assertThat(report.problems()).singleElement().asString().contains("meta/");
      assertThat(world.bucket.writes()).isEqualTo(writes);
    }
  }

  @Test
  void aCheckCanTakeOneUnitAndASampleOfIt() throws Exception {
    put(world.store, "b/large", Samples.noise(2, 200_000));
    move(world.store, UNIT, "b/large");
    CheckOptions ofUnit = CheckOptions.defaults().withTier(UNIT).withSamplePercent(10);
    long read = world.bucket.dataBytesRead();
    assertThat(world.store.check(ofUnit, Progress.NONE).objects()).isOne();
    assertThat(world.bucket.dataBytesRead() - read).isBetween(10_000L, 40_000L);

    world.bucket.script((_, _) -> FaultyBucket.Fault.UNAVAILABLE);
    assertThat(
            world.store.check(CheckOptions.defaults().withTier(ACTIVE), Progress.NONE).isIntact())
        .isTrue();
    assertFails(
        () -> world.store.check(ofUnit.withTier("typo"), Progress.NONE),
        StoreException.Kind.NOT_FOUND,
        "typo");
  }

  @Test
  void aStoreInThisProcessMendsWhatItHasMetWhenItCloses() throws Exception {
    Path tree = world.files(ACTIVE, ContainerKind.TREE).getFirst();
    byte[] whole = world.disk.read(tree, 0, 1 << 20);
    world.disk.delete(tree);
    assertSame(get(world.store, "b/k"), CONTENT);
    world.engine().mendingOnClose().close();
    assertThat(world.disk.read(tree, 0, 1 << 20)).isEqualTo(whole);
    assertThat(world.events(StoreEvent.Kind.MENDED))
        .singleElement()
        .asString()
        .contains("is missing");
  }

  @Test
  void aTableThatIsLostButStillCachedDoesNotGetItsContainerDropped() throws Exception {
    assertSame(get(world.store, "b/k"), CONTENT);
    Path data = flipData(ACTIVE);

    for (Path file : world.files(ACTIVE, ContainerKind.METADATA)) {

      world.disk.delete(file);
    }
    assertThat(scrub(0).damagedObjects()).containsExactly("b/k");
    world.disk.flipByte(data, 40);
    assertThat(quickCheck().isIntact()).isTrue();
    assertIntact(world.store, ONE);
  }

  @ParameterizedTest
  @ValueSource(booleans = {true, false})
  void aContainerThatWasAwayForAWhileIsNotGivenUpWhereNoChecksumVouchesForIt(boolean repairs)
      throws Exception {
    world.bucket.vouchBy(FaultyBucket.Checksum.NONE);
    move(world.store, UNIT, "b/k");
    cleanAll(world.store, ACTIVE);
    Path file = world.files(UNIT, ContainerKind.DATA).getFirst();
    byte[] bytes = world.cloudDisk.read(file, 0, 1 << 20);
    world.cloudDisk.delete(file);
    assertThat(checkData(world.store).damagedObjects()).containsExactly("b/k");
    world.cloudDisk.write(file, bytes, Disk.Access.DEFAULT);
    assertThat(
            world
                .store
                .check(CheckOptions.defaults().withRepair(repairs), Progress.NONE)
                .isIntact())
        .isTrue();
    assertIntact(world.store, ONE);
  }

  @Test
  void aMoveThatSharesAWholeRegionOfADamagedContainerSendsItAgain() throws Exception {
    move(world.store, UNIT, "b/k");
    cleanAll(world.store, ACTIVE);
    Domain unit = world.engine().tiers().domain(UNIT);
    world.cloudDisk.flipByte(
        Path.of("/", unit.containers().all().toList().getFirst().id().key()), 40);
    checkData(world.store);
    byte[] tail = Arrays.copyOfRange(CONTENT, 1000, CONTENT.length);
    put(world.store, "b/tail", tail);
    long read = world.bucket.dataBytesRead();
    move(world.store, UNIT, "b/tail");
    assertThat(world.bucket.dataBytesRead()).isEqualTo(read);
    assertSame(get(world.store, "b/tail"), tail);
  }

  @Test
  void aMendWhoseHeadWasNotWrittenIsFinishedByTheNext() throws Exception {
    move(world.store, UNIT, "b/k");
    world.cloudDisk.flipByte(world.files(UNIT, ContainerKind.TREE).getFirst(), 40);
    world.bucket.script(
        (call, _) ->
            call.equals("replace") ? FaultyBucket.Fault.UNAVAILABLE : FaultyBucket.Fault.NONE);
    assertThat(checkData(world.store).isIntact()).isFalse();
    world.bucket.heal();
    world.reopen();
    scrub(0);
    assertSame(world.recoverFromBucket().read("b/k"), CONTENT);
  }

  @ParameterizedTest
  @ValueSource(booleans = {true, false})
  void aCopyOfAnObjectThatIsKnownToBeDamagedIsRefused(boolean givesUpLostChunks) throws Exception {
    put(world.store, "b/whole", Samples.noise(2, 9000));
    world.disk.flipByte(
        World.STORE
            .resolve(ACTIVE)
            .resolve(
                world
                    .engine()
                    .tiers()
                    .domain(ACTIVE)
                    .containers()
                    .all()
                    .toList()
                    .getFirst()
                    .id()
                    .key()),
        40);
    var _ = givesUpLostChunks ? RepairTest.repair(world.store) : checkData(world.store);
    world.reopen();

    assertFails(() -> world.store.copy("b/k", "b/copy"), StoreException.Kind.DAMAGED, "not copied");
    assertFails(
        () ->
            world
                .engine()
                .objects()
                .copy(
                    world.engine().objects().find(ObjectId.parse("b/k")).orElseThrow(),
                    ObjectId.parse("b/copy"),
                    WriteOptions.DEFAULT),
        StoreException.Kind.DAMAGED,
        "not copied");
    world.store.copy("b/whole", "b/copy");
    put(world.store, "b/again", CONTENT);
    world.store.copy("b/k", "b/copy");
    assertSame(get(world.store, "b/copy"), CONTENT);
  }

  @ParameterizedTest
  @ValueSource(booleans = {true, false})
  void aCleanKeepsTheLastCopyOfWhatAUnitOutOfReachHasLost(boolean incremental) throws Exception {
    cleanIncrementally(world.store, ACTIVE);
    move(world.store, UNIT, "b/k");
    flipData(UNIT);
    assertSame(get(world.store, "b/k"), CONTENT);
    world.bucket.script((_, _) -> FaultyBucket.Fault.UNAVAILABLE);

    CleanReport report =
        world.store.clean(
            CleanOptions.of(ACTIVE).withAll(true).withIncremental(incremental), Progress.NONE);

    assertThat(report.warnings()).singleElement().asString().contains("last copies");
    assertThat(world.containerBytes(ACTIVE, ContainerKind.DATA)).isBetween(1L, 1200L);
    world.bucket.heal();
    cleanIncrementally(world.store, ACTIVE);
    assertThat(world.containerBytes(ACTIVE)).isZero();
    assertSame(world.recoverFromBucket().read("b/k"), CONTENT);
  }

  @Test
  void aUnitKeepsTheLastCopyOfWhatTheBudgetDidNotLetAMendFetch() throws Exception {
    copyToUnit();
    world.store.remove(List.of("b/moved"));
    flipData(ACTIVE);
    assertThat(scrub(0).damagedObjects()).containsExactly("b/k");

    world.store.clean(CleanOptions.of(UNIT).withAll(true).withEgressBudget(0), Progress.NONE);
    assertFails(
        () -> world.store.removeUnit(UNIT, Progress.NONE),
        StoreException.Kind.BUSY,
        "mend another tier");

    assertIntact(world.store, ONE);
    assertThat(world.store.removeUnit(UNIT, Progress.NONE)).isEmpty();
  }

  @Test
  void aMissingIndexIsReportedButANewOneIsNot() throws Exception {
    move(world.store, UNIT, "b/k");
    try (Store recovered = world.recover("drill", true)) {
      assertSame(get(recovered, "b/k"), CONTENT);
    }
    assertThat(world.events).isEmpty();

    world.store.close();
    world.maps.destroy(World.STORE.resolve("units/unit/index"));
    world.open();

    assertSame(get(world.store, "b/k"), CONTENT);
    assertThat(world.events(StoreEvent.Kind.MENDED))
        .singleElement()
        .asString()
        .contains("units/unit/index", "missing");
  }

  @Test
  void aCleanStopsShortOfWhatAnotherTierIsFoundToHaveLostMeanwhile() throws Exception {
    copyToUnit();
    world.store.remove(List.of("b/moved"));

    world.store.clean(
        CleanOptions.of(UNIT).withAll(true),
        Meanwhile.once(
            "copy",
            0,
            () -> {
              flipData(ACTIVE);
              assertSame(get(world.store, "b/k"), CONTENT);
            }));

    assertThat(world.containerBytes(UNIT)).isZero();
    assertIntact(world.store, ONE);
  }

  @Test
  void aUnitOutOfReachIsNotForgottenWhileItHasALastCopy() throws Exception {
    copyToUnit();
    world.store.remove(List.of("b/moved"));
    flipData(ACTIVE);
    assertThat(scrub(0).damagedObjects()).containsExactly("b/k");
    world.bucket.script((_, _) -> FaultyBucket.Fault.UNAVAILABLE);

    assertFails(
        () -> world.store.removeUnit(UNIT, Progress.NONE),
        StoreException.Kind.BUSY,
        "mend another tier");

    world.bucket.heal();
    assertIntact(world.store, ONE);
  }

  @Test
  void garbageThatOnlySeemsLostStaysWhileAnotherTierLacksChunks() throws Exception {
    copyToUnit();
    world.store.remove(List.of("b/moved"));
    for (Path file : world.files(ACTIVE, ContainerKind.DATA)) {
      world.disk.delete(file);
    }
    assertThat(scrub(0).damagedObjects()).containsExactly("b/k");
    Domain unit = world.engine().tiers().domain(UNIT);
    ContainerRecord suspect = unit.containers().all().toList().getFirst();
    unit.damage().add(suspect, DamageRecord.ofHomeCopy(suspect, "a worker could not read it"));

    world.store.clean(CleanOptions.of(UNIT).withAll(true).withEgressBudget(0), Progress.NONE);

    checkData(world.store);
    assertIntact(world.store, ONE);
  }

  @Test
  void aUnitThatCanNeitherBeReadNorReachedHoldsUpNoCleanOfTheActiveTier() throws Exception {
    move(world.store, UNIT, "b/k");
    flipData(UNIT);
    assertSame(get(world.store, "b/k"), CONTENT);
    put(world.store, "b/dead", Samples.noise(2, 9000));
    world.store.remove(List.of("b/dead"));
    for (Path mirrored : world.secondCopies(UNIT, ContainerKind.TREE)) {
      world.disk.delete(mirrored);
    }
    world.bucket.script((_, _) -> FaultyBucket.Fault.UNAVAILABLE);

    assertThat(cleanAll(world.store, ACTIVE).freedBytes()).isGreaterThan(9000);

    world.bucket.heal();
    assertIntact(world.store, ONE);
  }
}
