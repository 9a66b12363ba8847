package io.tiersift.engine;

import static io.tiersift.engine.testing.World.ACTIVE;
import static io.tiersift.engine.testing.World.UNIT;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;
import static org.assertj.core.api.Assertions.withinPercentage;
import static org.junit.jupiter.api.Assertions.assertDoesNotThrow;

import io.tiersift.engine.CleanOptions.ChunkLevel;
import io.tiersift.engine.CleanOptions.Layout;
import io.tiersift.engine.internal.chunks.domain.DomainReader;
import io.tiersift.engine.internal.env.Settings;
import io.tiersift.engine.testing.StoreCalls;
import io.tiersift.engine.testing.World;
import io.tiersift.format.ContainerId;
import io.tiersift.format.ContainerKind;
import io.tiersift.format.Fingerprint;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.EnumMap;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.SplittableRandom;
import java.util.TreeMap;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

class LayoutTest {
  private static final int SOURCES = 3;
  private static final int GENERATIONS = 5;
  private static final int FILES = 120;
  // A little more than a region, so that in the order of arrival most regions mix two files.
  private static final int FILE_BYTES = 640;

  private final Map<String, byte[]> kept = new TreeMap<>();
  private World world;
  private boolean makesDeltas = true;

  /** Every file is rewritten once, at a time that has nothing to do with its neighbours'. */
  private static byte[] backup(int source, int generation) {
    ByteBuffer backup = ByteBuffer.allocate(FILES * FILE_BYTES);
    byte[] content = new byte[FILE_BYTES];
    for (int file = 0; file < FILES; file++) {
      boolean rewritten =
          generation > new SplittableRandom(file * 31L + source).nextInt(GENERATIONS + 1);
      new SplittableRandom((source * 1000L + file) * 2 + (rewritten ? 1 : 0)).nextBytes(content);
      backup.put(content);
    }
    return backup.array();
  }

  private void storeAll(boolean movingEach) throws IOException {
    Settings tiny = World.TINY;
    world =
        new World(
            1,
            new Settings(
                tiny.chunkBytes(),
                tiny.regionBytes(),
                4096,
                4096,
                1 << 16,
                1 << 20,
                1 << 20,
                64 << 10,
                1 << 20,
                1 << 20,
                tiny.reserveBytes(),
                tiny.recordsPerPage(),
                tiny.compression(),
                makesDeltas));
    world.open();
    kept.clear();
    for (int generation = 0; generation < GENERATIONS; generation++) {
      for (int source = 0; source < SOURCES; source++) {
        String name = "b/" + generation + "-" + source;
        kept.put(name, backup(source, generation));
        StoreCalls.put(world.store, name, kept.get(name));
        if (movingEach) {
          StoreCalls.move(world.store, UNIT, name);
        }
      }
    }
  }

  private CleanReport removeAndClean(int generation, CleanOptions options) throws IOException {
    List<String> names =
        kept.keySet().stream().filter(name -> name.startsWith("b/" + generation)).toList();
    world.store.remove(names);
    names.forEach(kept::remove);
    return world.store.clean(options, Progress.NONE);
  }

  private Map<Fingerprint, ContainerId> dataContainers() throws IOException {
    DomainReader active = world.engine().tiers().reader(ACTIVE);
    Map<Fingerprint, ContainerId> containers = new HashMap<>();
    active
        .scanTables(active.containers().all().toList(), World.unheardPhase())
        .forEach(
            container ->
                container
                    .table()
                    .forEachChunk(chunk -> containers.put(chunk, container.table().id())));
    containers.values().removeIf(id -> id.kind() != ContainerKind.DATA);
    return containers;
  }

  private ReadReport read(String name) throws IOException {
    try (ObjectReader reader = world.store.read(name)) {
      StoreCalls.assertSame(reader.readAllBytes(), kept.get(name));
      return reader.report();
    }
  }

  @Test
  void byOwnerTheSameChunksAreKeptAndFewerAreCopiedTwice() throws Exception {
    // Expanding deltas copies containers too, in either layout.
    makesDeltas = false;
    Map<Layout, List<Fingerprint>> chunks = new EnumMap<>(Layout.class);
    Map<Layout, Long> copiedTwice = new EnumMap<>(Layout.class);
    for (Layout layout : Layout.values()) {
      storeAll(false);
      CleanOptions options = CleanOptions.of(ACTIVE).withLayout(layout).withAll(true);
      Map<Fingerprint, ContainerId> stored = dataContainers();
      removeAndClean(0, options);
      Map<Fingerprint, ContainerId> copied = dataContainers();
      copied.entrySet().removeAll(stored.entrySet());
      removeAndClean(1, options);
      Map<Fingerprint, ContainerId> later = dataContainers();

      copiedTwice.put(
          layout,
          copied.keySet().stream()
              .filter(
                  chunk -> later.containsKey(chunk) && !later.get(chunk).equals(copied.get(chunk)))
              .count());
      chunks.put(layout, world.chunks(ACTIVE));
      StoreCalls.assertIntact(world.store, kept);
    }

    assertThat(chunks.get(Layout.OWNER)).hasSameSizeAs(chunks.get(Layout.ARRIVAL));
    assertThat(Set.copyOf(chunks.get(Layout.OWNER)))
        .isEqualTo(Set.copyOf(chunks.get(Layout.ARRIVAL)));
    assertThat(copiedTwice.get(Layout.OWNER)).isLessThan(copiedTwice.get(Layout.ARRIVAL) / 2);
  }

  @ParameterizedTest
  @EnumSource
  void whatAMoveSendsDiesInWholeRegions(MoveOptions.Method method) throws Exception {
    storeAll(false);
    MoveOptions options = MoveOptions.to(UNIT).withMethod(method);
    for (String name : kept.keySet()) {
      world.store.move(List.of(name), options, Progress.NONE);
    }
    CleanReport byOwner = removeAndClean(0, CleanOptions.of(UNIT).withAll(true));
    StoreCalls.assertIntact(world.store, kept);
    storeAll(true);
    CleanReport byArrival = removeAndClean(0, CleanOptions.of(UNIT).withAll(true));

    assertThat(byOwner.strandedBytes()).isLessThan(byArrival.strandedBytes() / 10);
  }

  @Test
  void aMoveFindsItsOwnersThoughACleanRewritesTheTreesMeanwhile() throws Exception {
    // The clean would expand deltas, and the move would then send other chunks.
    makesDeltas = false;
    storeAll(false);
    for (String name : kept.keySet()) {
      StoreCalls.move(world.store, UNIT, name);
    }
    CleanReport undisturbed = removeAndClean(0, CleanOptions.of(UNIT).withAll(true));
    storeAll(false);
    Set<String> beside = new HashSet<>();
    for (String name : kept.keySet()) {
      world.store.move(
          List.of(name),
          MoveOptions.to(UNIT),
          (phase, _, total) -> {
            // Only the scan has a total, and by then it has listed the trees.
            if (phase.equals("owners") && total > 0 && beside.add(name)) {
              assertDoesNotThrow(() -> StoreCalls.cleanAll(world.store, ACTIVE));
            }
          });
    }
    CleanReport disturbed = removeAndClean(0, CleanOptions.of(UNIT).withAll(true));

    StoreCalls.assertIntact(world.store, kept);
    assertThat(beside).hasSizeGreaterThan(SOURCES);
    assertThat(disturbed.strandedBytes()).isEqualTo(undisturbed.strandedBytes());
  }

  @ParameterizedTest
  @EnumSource(names = {"WAN", "CLOUD"})
  void whatAChunkLevelCleanWritesStrandsLessLater(ChunkLevel level) throws Exception {
    Map<Layout, Long> stranded = new EnumMap<>(Layout.class);
    for (Layout layout : Layout.values()) {
      storeAll(true);
      StoreCalls.cleanAll(world.store, ACTIVE);
      CleanOptions keyless =
          CleanOptions.of(UNIT)
              .withAll(true)
              .withWorkers(List.of("simulated"), "token")
              .withLayout(layout);
      List.of(0, 1)
          .forEach(generation -> assertDoesNotThrow(() -> removeAndClean(generation, keyless)));
      removeAndClean(2, keyless.withChunkLevel(level));
      stranded.put(layout, removeAndClean(3, keyless).strandedBytes());
      StoreCalls.assertIntact(world.store, kept);
    }

    assertThat(stranded.get(Layout.OWNER)).isLessThan(stranded.get(Layout.ARRIVAL) * 9 / 10);
  }

  @Test
  void aRepeatedPartIsFetchedOnceIfItFitsTheCacheAndAgainIfNot() throws Exception {
    for (int partBytes : List.of(4 << 20, 20 << 20)) {
      Settings usual = Settings.defaults().forManyStreams();
      world = new World(1, usual);
      world.open();
      byte[] part = new byte[partBytes];
      new SplittableRandom(1).nextBytes(part);
      // The two are further apart than a cache that knew nothing of the future would reach.
      byte[] between = new byte[(24 << 20) - partBytes];
      new SplittableRandom(2).nextBytes(between);
      kept.put(
          "b/twice",
          ByteBuffer.allocate(2 * partBytes + between.length)
              .put(part)
              .put(between)
              .put(part)
              .array());
      StoreCalls.put(world.store, "b/twice", kept.get("b/twice"));
      long storedBytes = world.containerBytes(ACTIVE, ContainerKind.DATA);

      ReadReport report = read("b/twice");
      assertThat(report.containerBytes()).isEqualTo(storedBytes);
      assertThat(report.neededBytes()).isCloseTo(kept.get("b/twice").length, withinPercentage(1));
      assertThat(report.fetchedBytes() - storedBytes)
          .isCloseTo(Math.max(0, partBytes - usual.readCacheBytes()), within(partBytes / 10L));
    }
  }
}
