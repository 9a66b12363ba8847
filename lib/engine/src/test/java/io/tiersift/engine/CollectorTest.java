package io.tiersift.engine;

import static io.tiersift.engine.testing.StoreCalls.checkData;
import static io.tiersift.engine.testing.StoreCalls.cleanAll;
import static io.tiersift.engine.testing.StoreCalls.move;
import static io.tiersift.engine.testing.StoreCalls.put;
import static io.tiersift.engine.testing.World.ACTIVE;
import static io.tiersift.engine.testing.World.UNIT;
import static org.assertj.core.api.Assertions.assertThat;

import io.tiersift.api.engine.OperationControl;
import io.tiersift.engine.internal.chunks.container.Container;
import io.tiersift.engine.internal.chunks.domain.DomainReader;
import io.tiersift.engine.internal.chunks.domain.Holds;
import io.tiersift.engine.internal.env.Phases;
import io.tiersift.engine.internal.gc.mark.Collector;
import io.tiersift.engine.internal.gc.mark.ContainerUsage;
import io.tiersift.engine.internal.gc.mark.Expansion;
import io.tiersift.engine.internal.gc.mark.LogicalCollector;
import io.tiersift.engine.internal.gc.mark.PhysicalCollector;
import io.tiersift.engine.internal.gc.mark.PhysicalScan;
import io.tiersift.engine.testing.Samples;
import io.tiersift.engine.testing.Series;
import io.tiersift.engine.testing.World;
import io.tiersift.format.ContainerKind;
import io.tiersift.format.Fingerprint;
import io.tiersift.format.journal.ContainerRecord;
import java.io.IOException;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.Set;
import java.util.TreeMap;
import java.util.stream.Collectors;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class CollectorTest {
  /** Thirty backups of three sources, of which a random half is removed. */
  static Series aged(String tier, long seed, long cleanMemoryBytes) throws IOException {
    World world = new World(seed, World.tinyWithCleanMemory(cleanMemoryBytes));
    world.open();
    Random random = new Random(seed);
    Map<String, byte[]> kept = new TreeMap<>();
    for (int i = 0; i < 30; i++) {
      byte[] data = Samples.generation(100 * (i % 3) + i / 3, 4 + i % 7, 700);
      kept.put("b/" + i, i % 3 == 0 ? Samples.tar(List.of(data, data), i) : data);
      put(world.store, "b/" + i, kept.get("b/" + i));
    }
    if (tier.equals(UNIT)) {
      move(world.store, UNIT, kept.keySet().toArray(String[]::new));
    }
    List<String> removed = kept.keySet().stream().filter(_ -> random.nextBoolean()).toList();
    world.store.remove(removed);
    kept.keySet().removeAll(removed);
    return new Series(world, world.store, kept);
  }

  private static Set<ContainerUsage> usages(Series series, String tier, Collector collector)
      throws IOException {
    Set<ContainerUsage> usages = new HashSet<>();
    collector.run(
        series.world().engine().tiers().reader(tier),
        _ -> true,
        new Phases(OperationControl.NONE),
        round -> {
          for (ContainerUsage usage : round.usages()) {
            // Only one kind of mark looks for expansions.
            usages.add(
                new ContainerUsage(
                    usage.container(),
                    usage.liveChunks(),
                    usage.liveBytes(),
                    usage.strandedBytes(),
                    usage.livePlainBytes(),
                    Expansion.NONE));
          }
          return Collector.Next.GO_ON;
        });
    return usages;
  }

  private static Map<ContainerRecord, Long> basesByContainer(Series series, String tier)
      throws IOException {
    DomainReader domain = series.world().engine().tiers().reader(tier);
    List<Container> containers = new ArrayList<>();
    domain.scanTables(domain.containers().all(), World.unheardPhase()).forEach(containers::add);
    Set<Fingerprint> bases = new HashSet<>();
    containers.forEach(container -> bases.addAll(container.table().bases()));
    return containers.stream()
        .collect(
            Collectors.toMap(
                Container::listing,
                container ->
                    container.table().fingerprints().stream().filter(bases::contains).count()));
  }

  @ParameterizedTest
  @ValueSource(strings = {ACTIVE, UNIT})
  @Tag("slow")
  void thePhysicalMarkAgreesWithTheLogicalOneInAnyMemory(String tier) throws Exception {
    for (int seed = 0; seed < 10; seed++) {
      Series series = aged(tier, seed, 1 << 20);
      Set<ContainerUsage> oracle = usages(series, tier, new LogicalCollector());
      assertThat(oracle)
          .anyMatch(
              usage -> usage.liveChunks() > 0 && usage.liveChunks() < usage.container().chunks());
      assertThat(usages(series, tier, new PhysicalCollector(1 << 20))).isEqualTo(oracle);
      // Tags let one stranger in 65,535 through, which keeps a dead chunk until the next clean.
      Map<ContainerRecord, Integer> leastOfTwoCleans = new HashMap<>();
      for (int clean = 0; clean < 2; clean++) {
        Set<ContainerUsage> inRounds = usages(series, tier, new PhysicalCollector(600));
        assertThat(inRounds).hasSameSizeAs(oracle);
        inRounds.forEach(
            usage -> leastOfTwoCleans.merge(usage.container(), usage.liveChunks(), Math::min));
      }
      // In rounds, a dead delta keeps its bases until it has been reclaimed.
      Map<ContainerRecord, Long> bases = basesByContainer(series, tier);
      assertThat(oracle)
          .allSatisfy(
              usage ->
                  assertThat((long) leastOfTwoCleans.get(usage.container()) - usage.liveChunks())
                      .isBetween(0L, bases.get(usage.container())));
    }
  }

  @Test
  void shortOfMemoryACleanTakesRoundsBestFirstAndLeavesNoGarbage() throws Exception {

    Series tight = aged(ACTIVE, 1, 900);
    List<Double> deadShares = new ArrayList<>();
    new PhysicalCollector(900)
        .run(
            tight.world().engine().tiers().reader(ACTIVE),
            _ -> true,
            new Phases(OperationControl.NONE),
            round -> {
              deadShares.add(
                  round.usages().stream()
                      .mapToDouble(ContainerUsage::deadShare)
                      .average()
                      .orElseThrow());
              return Collector.Next.GO_ON;
            });
    assertThat(deadShares).hasSizeGreaterThan(3);
    assertThat(deadShares.getFirst()).isGreaterThan(deadShares.getLast() + 0.5);

    assertThat(tight.store().clean(CleanOptions.of(ACTIVE), Progress.NONE).freedBytes())
        .isPositive();
    cleanAll(tight.store(), ACTIVE);
    assertThat(usages(tight, ACTIVE, new LogicalCollector()))
        .isNotEmpty()
        .allMatch(usage -> usage.liveChunks() == usage.container().chunks());
    assertThat(cleanAll(tight.store(), ACTIVE).plan()).isEmpty();
    tight.assertIntact();
  }

  @Test
  void cleaningAllLeavesExactlyTheChunksOfAFreshStore() throws Exception {
    Series series = aged(ACTIVE, 2, 1 << 20);
    cleanAll(series.store(), ACTIVE);
    World fresh = World.opened(3);
    for (var object : series.kept().entrySet()) {
      put(fresh.store, object.getKey(), object.getValue());
    }
    assertThat(series.world().chunks(ACTIVE))
        .containsExactlyInAnyOrderElementsOf(fresh.chunks(ACTIVE));
    assertThat(series.world().containerBytes(ACTIVE))
        .isLessThan(fresh.containerBytes(ACTIVE) * 105 / 100);
  }

  @Test
  void theScanReadsASharedNodeOnceHoweverManyCopiesThereAre() throws Exception {
    Series series = Series.in(ACTIVE);
    DomainReader domain = series.world().engine().tiers().reader(ACTIVE);
    List<Integer> visits = new ArrayList<>();
    for (int round = 0; round < 2; round++) {
      List<Fingerprint> reached = new ArrayList<>();
      try (Holds.Watch watch = domain.watch(_ -> {})) {
        Phases phases = new Phases(OperationControl.NONE);
        PhysicalScan.run(
            domain,
            visitor -> watch.forEachRoot(phases, visitor),
            reached::addAll,
            1 << 20,
            phases);
      }
      visits.add(reached.size());
      for (int i = 0; i < 100; i++) {
        series.store().copy("b/3", "copies/" + i);
      }
    }
    assertThat(visits.getLast()).as("one more for each root").isEqualTo(visits.getFirst() + 100);
  }

  /** Two writers that cannot see each other store everything twice. */
  private static Series storedTwice() throws IOException {
    World world = World.opened(1);
    byte[] content = Samples.noise(1, 2500);
    DomainReader domain = world.engine().tiers().reader(ACTIVE);
    put(world.store, "b/k", content);
    try (Holds.Watch watch = domain.watch(_ -> {})) {
      watch.condemn(domain.containers().all().toList());
      put(world.store, "b/k", content);
    }
    return new Series(world, world.store, Map.of("b/k", content));
  }

  @Test
  void ofDuplicateChunksOnlyTheNewestIsKept() throws Exception {
    Series series = storedTwice();
    List<ContainerRecord> before =
        series.world().engine().tiers().domain(ACTIVE).containers().all().toList();
    assertThat(cleanAll(series.store(), ACTIVE).copiedBytes()).isZero();
    assertThat(series.world().engine().tiers().domain(ACTIVE).containers().all().toList())
        .extracting(ContainerRecord::id)
        .isEqualTo(before.stream().skip(before.size() / 2).map(ContainerRecord::id).toList());
    series.assertIntact();
  }

  @Test
  void anOldDuplicateStaysWhileTheNewOneIsDamaged() throws Exception {
    Series series = storedTwice();
    ContainerRecord newest =
        series
            .world()
            .engine()
            .tiers()
            .domain(ACTIVE)
            .containers()
            .all()
            .toList()
            .reversed()
            .stream()
            .filter(container -> container.id().kind() == ContainerKind.DATA)
            .findFirst()
            .orElseThrow();
    series.world().disk.flipByte(World.STORE.resolve(ACTIVE).resolve(newest.id().key()), 40);

    cleanAll(series.store(), ACTIVE);
    series.assertIntact();
  }

  @Test
  void smallContainersAreMerged() throws Exception {
    World world = World.opened(1);
    for (int i = 0; i < 60; i++) {
      put(world.store, "b/" + i, Samples.noise(i, 30));
    }
    world.store.clean(CleanOptions.of(ACTIVE), Progress.NONE);
    assertThat(world.files(ACTIVE, ContainerKind.DATA)).hasSizeLessThanOrEqualTo(2);
    assertThat(world.files(ACTIVE, ContainerKind.METADATA)).hasSizeLessThanOrEqualTo(2);
    assertThat(checkData(world.store).isIntact()).isTrue();
  }
}
