package io.tiersift.engine;

import static io.tiersift.engine.testing.StoreCalls.assertFails;
import static io.tiersift.engine.testing.StoreCalls.assertIntact;
import static io.tiersift.engine.testing.StoreCalls.checkData;
import static io.tiersift.engine.testing.StoreCalls.cleanAll;
import static io.tiersift.engine.testing.StoreCalls.move;
import static io.tiersift.engine.testing.StoreCalls.put;
import static io.tiersift.engine.testing.World.ACTIVE;
import static io.tiersift.engine.testing.World.UNIT;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.catchThrowable;

import io.tiersift.api.engine.StoreFacade;
import io.tiersift.engine.internal.catalog.Buckets;
import io.tiersift.engine.internal.catalog.Catalog;
import io.tiersift.engine.internal.catalog.DerivedRecords;
import io.tiersift.engine.internal.catalog.Totals;
import io.tiersift.engine.internal.catalog.log.LoggedMap;
import io.tiersift.engine.internal.chunks.domain.Domain;
import io.tiersift.engine.internal.env.Changes;
import io.tiersift.engine.internal.env.Environment;
import io.tiersift.engine.internal.store.EmbeddedEngine;
import io.tiersift.engine.testing.FaultyBucket;
import io.tiersift.engine.testing.Power;
import io.tiersift.engine.testing.Samples;
import io.tiersift.engine.testing.World;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.TreeMap;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** The catalog's index by tier, its totals and its delete list. */
class DerivedRecordsTest {
  private final Map<String, byte[]> objects = new TreeMap<>();
  private World world;

  @BeforeEach
  void fillBothTiers() throws Exception {
    world = World.opened(1);
    for (int i = 0; i < 40; i++) {
      String name = (i % 2 == 0 ? "here/" : "there/") + i;
      objects.put(name, Samples.noise(i, 700));
      put(world.store, name, objects.get(name));
    }
    move(world.store, UNIT, "there/");
  }

  private Catalog catalog() throws IOException {
    return world.engine().tiers().domain(ACTIVE).catalog();
  }

  private void deleteKey(String key) throws IOException {
    Changes changes = new Changes();
    changes.delete(key.getBytes(UTF_8));
    LoggedMap map = catalog().loggedMap();
    var _ =
        map.exclusively(
            () -> {
              map.append(changes);
              return true;
            });
  }

  @Test
  void theTotalsSayWhatAMarkFinds() throws Exception {
    world.store.remove(List.of("here/0", "there/1", "there/7"));
    for (int round = 0; round < 2; round++) {
      for (TierSpace marked : world.store.space(Progress.NONE)) {
        assertThat(world.engine().cleaning().figuresOf(marked.tier()))
            .usingRecursiveComparison()
            .comparingOnlyFields(
                "objects", "logicalBytes", "liveBytes", "deadBytes", "strandedBytes", "uniqueBytes")
            .isEqualTo(marked);
      }
      cleanAll(world.store, ACTIVE);
      cleanAll(world.store, UNIT);
    }
    assertThat(
            new Buckets(catalog(), world.env.clock())
                .totalsOf("there")
                .get(Totals.Figure.LOGICAL_BYTES))
        .isEqualTo(18 * 700);
  }

  @Test
  void aCleanLeavesTheTotalsRightWithoutAnotherMark() throws Exception {
    world.store.remove(List.of("there/1", "there/7"));
    world.store.clean(CleanOptions.of(UNIT), Progress.NONE);
    TierSpace totals = world.engine().cleaning().figuresOf(UNIT);
    assertThat(totals.strandedBytes()).isPositive();
    assertThat(totals)
        .usingRecursiveComparison()
        .comparingOnlyFields("liveBytes", "deadBytes", "strandedBytes", "uniqueBytes")
        .isEqualTo(world.store.space(Progress.NONE).getLast());
  }

  @Test
  void anIndexThatLacksAnObjectStopsACleanAndACheckBuildsItAnew() throws Exception {
    deleteKey("Tunit/there/7");
    assertFails(() -> cleanAll(world.store, UNIT), StoreException.Kind.DAMAGED, "does not agree");
    assertThat(checkData(world.store).repaired())
        .singleElement()
        .asString()
        .contains("index by tier");
    cleanAll(world.store, UNIT);
    assertIntact(world.store, objects);
  }

  @Test
  void aBuildGoesOnAfterACrashAtAnyStep() throws Exception {
    boolean crashed = true;
    for (int step = 0; crashed; step++) {
      catalog().derivedRecords().distrust();
      world.power.failAfter(step);
      crashed = catchThrowable(catalog().derivedRecords()::buildIfMissing) instanceof Power.Failure;
      world.crash();
      world.open();
      assertThat(catalog().derivedRecords().areUsable()).isTrue();
      assertThat(catalog().derivedRecords().verify()).as("after %d steps", step).isEmpty();
    }
    assertIntact(world.store, objects);
  }

  @Test
  void aBuildFollowsTheChangesBesideIt(@TempDir Path directory) throws Exception {
    try (EmbeddedEngine engine =
            EmbeddedEngine.open(directory, null, true, Environment.real(World.TINY));
        ExecutorService builder = Executors.newSingleThreadExecutor()) {
      Store store = new StoreFacade(engine);
      put(store, "b/source", Samples.noise(1, 20_000));
      for (int i = 0; i < 200; i++) {
        store.copy("b/source", "b/" + i);
      }
      DerivedRecords derived = engine.tiers().domain(ACTIVE).catalog().derivedRecords();
      Random random = new Random(1);
      for (int round = 0; round < 10; round++) {
        derived.distrust();
        Future<?> build =
            builder.submit(
                () -> {
                  derived.buildIfMissing();
                  return true;
                });
        while (!build.isDone()) {
          put(
              store,
              "b/" + random.nextInt(400),
              Samples.noise(random.nextInt(), random.nextInt(100)));
        }
        build.get();
        assertThat(derived.verify()).isEmpty();
      }
    }
  }

  @Test
  void containersAboveACounterThatHasFallenBehindAreNoOrphans() throws Exception {
    deleteKey("nactive");
    world.reopen();
    assertThat(RepairTest.repair(world.store).repaired()).isEmpty();
    cleanAll(world.store, ACTIVE);
    assertIntact(world.store, objects);
  }

  @Test
  void aBuildLeavesTheReserveOfAFullDiskAlone() throws Exception {
    catalog().derivedRecords().distrust();
    world.disk.leaveFree(0);
    long logged = world.logBytes();
    catalog().derivedRecords().buildIfMissing();
    assertThat(world.logBytes()).isEqualTo(logged);
    world.store.remove(List.of("here/0"));
    objects.remove("here/0");
    assertThat(cleanAll(world.store, ACTIVE).freedBytes()).isPositive();
    assertIntact(world.store, objects);
  }

  @Test
  void withoutThemEverythingWorksByScanning() throws Exception {
    Totals built = catalog().totalsOf(UNIT);
    catalog().derivedRecords().distrust();
    assertThat(catalog().totalsOf(UNIT)).isEqualTo(built);
    world.store.remove(List.of("there/1"));
    objects.remove("there/1");
    move(world.store, ACTIVE, "there/3");
    assertThat(world.engine().cleaning().figuresOf(UNIT).objects()).isEqualTo(18);
    cleanAll(world.store, UNIT);
    assertThat(catalog().derivedRecords().verify()).isEmpty();
    assertIntact(world.store, objects);
  }

  @ParameterizedTest
  @ValueSource(strings = {ACTIVE, UNIT})
  void anIncrementalCleanDeletesWhatAKilledOneHadUnlisted(String tier) throws Exception {
    CleanOptions incremental = CleanOptions.of(tier).withIncremental(true);
    world.store.clean(incremental, Progress.NONE);
    Domain domain = world.engine().tiers().domain(tier);
    long last = domain.containers().lastNumber();
    put(world.store, "b/gone", Samples.noise(99, 9000));
    move(world.store, tier, "b/gone");
    world.store.remove(List.of("b/gone"));
    world.store.clean(incremental.withDryRun(true), Progress.NONE);
    domain.containers().unlist(domain.containers().between(last, Long.MAX_VALUE / 2).toList());
    world.reopen();

    world.bucket.script(
        (call, key) ->
            call.equals("list") && !key.startsWith("journal/")
                ? FaultyBucket.Fault.DENIED
                : FaultyBucket.Fault.NONE);
    CleanReport report = world.store.clean(incremental, Progress.NONE);
    world.bucket.heal();

    assertThat(report.incremental()).isTrue();
    assertThat(report.freedBytes()).isGreaterThan(9000);
    world.assertNoOrphans(tier);
    assertIntact(world.store, objects);
    assertThat(world.recoverFromBucket().readAll()).hasSize(20);
  }
}
