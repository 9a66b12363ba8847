package io.tiersift.engine;

import static io.tiersift.engine.testing.StoreCalls.cleanAll;
import static io.tiersift.engine.testing.StoreCalls.cleanIncrementally;
import static io.tiersift.engine.testing.StoreCalls.move;
import static io.tiersift.engine.testing.StoreCalls.put;
import static io.tiersift.engine.testing.World.ACTIVE;
import static io.tiersift.engine.testing.World.UNIT;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.tiersift.api.engine.IncomingObject;
import io.tiersift.api.engine.MultipartUploads;
import io.tiersift.api.engine.ObjectId;
import io.tiersift.api.engine.WriteOptions;
import io.tiersift.engine.internal.chunks.domain.Domain;
import io.tiersift.engine.internal.chunks.domain.Holds;
import io.tiersift.engine.internal.env.Changes;
import io.tiersift.engine.internal.env.KeyValueStore;
import io.tiersift.engine.testing.Power;
import io.tiersift.engine.testing.Samples;
import io.tiersift.engine.testing.Series;
import io.tiersift.engine.testing.StoreCalls;
import io.tiersift.engine.testing.World;
import io.tiersift.format.ContainerKind;
import io.tiersift.format.Fingerprint;
import java.io.IOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.Set;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.concurrent.atomic.AtomicLong;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class IncrementalCleanTest {
  private static void assertByCounts(CleanReport report) {
    assertThat(report.warnings()).isEmpty();
    assertThat(report.incremental()).isTrue();
  }

  private static void assertCountsAreRight(Store store, String tier) throws IOException {
    CleanReport audited = store.clean(CleanOptions.of(tier).withDryRun(true), Progress.NONE);
    assertThat(audited.warnings()).isEmpty();
    assertThat(audited.phases()).containsKey("audit");
  }

  private static KeyValueStore countsOf(Series series) throws IOException {
    return series.world().engine().tiers().domain(ACTIVE).counts().open();
  }

  /** All of a map's entries, as changes that put them. */
  private static Changes contentOf(KeyValueStore map, String prefix) throws IOException {
    Changes entries = new Changes();
    try (KeyValueStore.Cursor cursor = map.cursor()) {
      for (cursor.seek(prefix.getBytes(UTF_8)); cursor.next(); ) {
        entries.put(cursor.key(), cursor.value());
      }
    }
    return entries;
  }

  private static void replace(KeyValueStore map, Changes content) throws IOException {
    Changes emptied = new Changes();
    contentOf(map, "").list().forEach(entry -> emptied.delete(entry.key()));
    map.write(emptied);
    map.write(content);
  }

  private static long referencesCounted(Store store, String tier) throws IOException {
    AtomicLong references = new AtomicLong();
    AtomicLong last = new AtomicLong();
    assertByCounts(
        store.clean(
            CleanOptions.of(tier).withIncremental(true),
            (phase, done, _) -> {
              if (phase.equals("count")) {
                references.addAndGet(Math.max(0, done - last.getAndSet(done)));
              }
            }));
    return references.get();
  }

  @ParameterizedTest
  @ValueSource(strings = {ACTIVE, UNIT})
  @Tag("slow")
  void leavesTheSameChunksAsTheFullMark(String tier) throws Exception {
    for (int seed = 0; seed < 6; seed++) {
      List<Set<Fingerprint>> left = new ArrayList<>();
      for (boolean incremental : List.of(false, true)) {
        // Every other seed takes many rounds. Only a full clean of the active tier would expand
        // deltas.
        World world =
            new World(
                seed,
                World.tiny(
                    incremental && seed % 2 == 0 ? 2000 : 1 << 20,
                    World.TINY.reserveBytes(),
                    tier.equals(UNIT)));
        world.open();
        CleanOptions options =
            CleanOptions.of(tier)
                .withAll(true)
                .withIncremental(incremental)
                .withChunkLevel(
                    tier.equals(UNIT)
                        ? CleanOptions.ChunkLevel.WAN
                        : CleanOptions.ChunkLevel.NEVER);
        world.store.clean(options, Progress.NONE);
        Random random = new Random(seed);
        Map<String, byte[]> kept = new TreeMap<>();
        for (int i = 0; i < 40; i++) {
          String name = "b/" + random.nextInt(8);
          byte[] data = Samples.generation(random.nextInt(12), 4 + i % 5, 700);
          if (random.nextInt(3) == 0 && kept.remove(name) != null) {
            world.store.remove(List.of(name, name));
          } else {
            kept.put(name, i % 3 == 0 ? Samples.tar(List.of(data, data), i) : data);
            put(world.store, name, kept.get(name));
            if (tier.equals(UNIT)) {
              move(world.store, UNIT, name);
            }
          }
          if (i % 5 == 4) {
            assertThat(world.store.clean(options, Progress.NONE).incremental())
                .isEqualTo(incremental);
          }
        }
        left.add(new HashSet<>(world.chunks(tier)));
        new Series(world, world.store, kept).assertIntact();
      }
      // Tags let one stranger in 65,535 through, which keeps a dead chunk for a later clean.
      assertThat(left.getLast())
          .containsAll(left.getFirst())
          .hasSizeLessThanOrEqualTo(left.getFirst().size() + 1);
    }
  }

  @Test
  void itsWorkFollowsTheChangeAndNotTheStore() throws Exception {
    List<Long> references = new ArrayList<>();
    for (int others : List.of(2, 40)) {
      World world = World.opened(1);
      for (int i = 0; i < others; i++) {
        put(world.store, "b/" + i, Samples.noise(i, 9000));
      }
      CleanReport first = cleanIncrementally(world.store, ACTIVE);
      assertThat(first.incremental()).as("there were no counts yet").isFalse();
      assertThat(first.warnings()).isEmpty();
      world.store.remove(List.of("b/0"));
      references.add(referencesCounted(world.store, ACTIVE));
    }
    assertThat(references.getFirst()).isBetween(100L, 200L).isEqualTo(references.getLast());
  }

  @Test
  void whatAnAbandonedWriterStoredIsFreedOnceItHasGone() throws Exception {
    World world = World.opened(1);
    cleanIncrementally(world.store, ACTIVE);
    try (ObjectWriter writer = world.store.create("b/never")) {
      writer.write(Samples.noise(1, 40_000));
      assertByCounts(cleanIncrementally(world.store, ACTIVE));
      assertThat(world.chunks(ACTIVE)).hasSizeGreaterThan(300);
    }
    assertByCounts(world.store.clean(CleanOptions.of(ACTIVE).withIncremental(true), Progress.NONE));
    assertThat(world.containerBytes(ACTIVE)).isZero();
  }

  @Test
  void partsAreCountedUntilTheyAreReplacedJoinedOrAborted() throws Exception {
    World world = World.opened(1);
    cleanIncrementally(world.store, ACTIVE);
    world.engine().buckets().create("b");
    MultipartUploads uploads = world.engine().uploads();
    List<MultipartUploads.Upload> open =
        List.of(
            uploads.start(ObjectId.parse("b/joined"), Map.of()),
            uploads.start(ObjectId.parse("b/aborted"), Map.of()));
    for (int i = 0; i < 6; i++) {
      try (IncomingObject intake = world.engine().objects().openIncoming("an object")) {
        intake.write(Samples.noise(i, 3000), 0, 3000);
        intake.commitPart(open.get(i % 2), i < 2 ? 1 : 2, Map.of());
      }
      assertByCounts(cleanIncrementally(world.store, ACTIVE));
    }
    long removals = world.engine().cleaning().removals(ACTIVE);
    uploads.complete(open.getFirst(), uploads.parts(open.getFirst()), WriteOptions.DEFAULT);
    assertThat(world.engine().cleaning().removals(ACTIVE))
        .as("joining frees nothing")
        .isEqualTo(removals);
    uploads.abort(open.getLast());
    assertByCounts(cleanIncrementally(world.store, ACTIVE));

    StoreCalls.assertIntact(
        world.store,
        Map.of("b/joined", Samples.join(List.of(Samples.noise(0, 3000), Samples.noise(4, 3000)))));
    assertCountsAreRight(world.store, ACTIVE);
    assertThat(cleanAll(world.store, ACTIVE).plan()).isEmpty();
  }

  @Test
  void aRunThatIsKilledAnywhereGoesOnFromItsCheckpoint() throws Exception {
    long whole = referencesCounted(Series.countedIn(ACTIVE).store(), ACTIVE);
    Set<Long> rests = new TreeSet<>();
    for (int steps = 0; !rests.contains(0L); steps++) {
      Series series = Series.countedIn(ACTIVE);
      series.world().power.failAfter(steps);
      assertThatThrownBy(() -> cleanIncrementally(series.store(), ACTIVE))
          .isInstanceOf(Power.Failure.class);
      series.world().crash();
      series.world().open();
      rests.add(referencesCounted(series.world().store, ACTIVE));
      assertCountsAreRight(series.world().store, ACTIVE);
      series.assertIntact();
    }
    assertThat(rests).hasSizeGreaterThan(5).allMatch(rest -> rest <= whole);
  }

  @Test
  void aFullMarkFindsAnyWrongCountAndBuildsThemAnew() throws Exception {
    for (int victim = 0; victim < 40; victim++) {
      Series series = Series.countedIn(ACTIVE);
      cleanIncrementally(series.store(), ACTIVE);
      List<Changes.Change> counts = contentOf(countsOf(series), "c").list();
      Changes.Change count = counts.get(victim);
      Changes wrong = new Changes();
      wrong.delete(count.key());
      if (victim % 2 == 0) {
        // The same sum of references, but for another chunk of the partition.
        byte[] other = count.key().clone();
        other[5]++;
        wrong.put(other, count.value());
      }
      countsOf(series).write(wrong);

      assertThat(cleanAll(series.store(), ACTIVE).warnings())
          .singleElement()
          .asString()
          .contains("differ from the trees in 1 of 16 partitions");
      assertCountsAreRight(series.store(), ACTIVE);
      series.assertIntact();
    }
  }

  private static void assertDoubtedAndMended(Series series, String why) throws IOException {
    CleanReport report = cleanIncrementally(series.world().store, ACTIVE);
    assertThat(report.incremental()).isFalse();
    assertThat(report.warnings()).singleElement().asString().contains(why);
    series.assertIntact();
    assertByCounts(cleanIncrementally(series.world().store, ACTIVE));
    assertCountsAreRight(series.world().store, ACTIVE);
  }

  @Test
  void countsThatFallBelowZeroDeleteNothing() throws Exception {
    Series series = Series.countedIn(ACTIVE);
    cleanIncrementally(series.store(), ACTIVE);
    Changes lost = new Changes();
    contentOf(countsOf(series), "c").list().forEach(count -> lost.delete(count.key()));
    countsOf(series).write(lost);
    series.store().remove(List.of("b/2"));
    series.kept().remove("b/2");
    assertDoubtedAndMended(series, "lost more references than it had");
  }

  @Test
  void countsFromAnOldCopyDeleteNothing() throws Exception {
    Series series = Series.countedIn(ACTIVE);
    Changes old = contentOf(countsOf(series), "");
    cleanIncrementally(series.store(), ACTIVE);
    replace(countsOf(series), old);
    assertDoubtedAndMended(series, "older or newer than the catalog");
  }

  @Test
  void countsThatFollowedAnotherHistoryOfTheCatalogDeleteNothing() throws Exception {
    Series series = Series.countedIn(ACTIVE);
    KeyValueStore catalog =
        series.world().maps.open(World.STORE.resolve("catalog"), KeyValueStore.Role.CATALOG, false);
    Changes old = contentOf(catalog, "");
    series.store().remove(List.of("b/2"));
    series
        .store()
        .clean(CleanOptions.of(ACTIVE).withIncremental(true).withDryRun(true), Progress.NONE);
    replace(catalog, old);
    series.store().remove(List.of("b/3"));
    series.kept().remove("b/3");
    assertDoubtedAndMended(series, "followed other roots");
  }

  @Test
  void aRemovedObjectWhoseTreeIsDamagedLeavesItToTheFullMark() throws Exception {
    World world = World.opened(1);
    put(world.store, "b/damaged", Samples.noise(1, 3000));
    cleanIncrementally(world.store, ACTIVE);
    world.flipEveryCopyOfEachTree();
    world.store.remove(List.of("b/damaged"));
    assertDoubtedAndMended(new Series(world, world.store, Map.of()), "corrupt");
    assertThat(world.containerBytes(ACTIVE)).isZero();
  }

  @ParameterizedTest
  @ValueSource(strings = {ACTIVE, UNIT})
  void itWorksOnAFullDisk(String tier) throws Exception {
    // Nodes do not shrink with the tiny sizes, and one step counts all the children of a node.
    World world = new World(1, World.tiny(1 << 20, 64 << 10));
    world.open();
    cleanIncrementally(world.store, tier);
    Series series = Series.in(tier, world);
    world.disk.leaveFree(0);
    CleanReport report = cleanIncrementally(series.store(), tier);
    assertByCounts(report);
    assertThat(report.freedBytes()).isPositive();
    series.assertIntact();
  }

  @Test
  void aRecoveredUnitHasCounts() throws Exception {
    Series series = Series.in(UNIT);
    series.store().clean(CleanOptions.of(UNIT), Progress.NONE);
    try (Store recovered = series.world().recover("successor", false)) {
      recovered.remove(List.of("b/2", "b/3", "b/4"));
      CleanReport report = cleanIncrementally(recovered, UNIT);
      assertByCounts(report);
      assertThat(series.world().files(UNIT, ContainerKind.DATA)).isEmpty();
    }
  }

  @Test
  void bothCopiesOfWhatWasStoredTwiceAreFreed() throws Exception {
    World world = World.opened(1);
    cleanIncrementally(world.store, ACTIVE);
    byte[] content = Samples.noise(1, 5000);
    Domain domain = world.engine().tiers().domain(ACTIVE);
    put(world.store, "b/k", content);
    try (Holds.Watch watch = domain.reader().watch(_ -> {})) {
      watch.condemn(domain.containers().all().toList());
      put(world.store, "b/k", content);
    }
    cleanIncrementally(world.store, ACTIVE);
    world.store.remove(List.of("b/k"));
    assertByCounts(cleanIncrementally(world.store, ACTIVE));
    assertThat(world.containerBytes(ACTIVE)).isZero();
  }

  @Test
  void whatWasPastTheEgressBudgetIsLookedAtAgain() throws Exception {
    Series series = Series.countedIn(UNIT);
    CleanOptions options =
        CleanOptions.of(UNIT)
            .withIncremental(true)
            .withChunkLevel(CleanOptions.ChunkLevel.WAN)
            .withPayback(Duration.ofDays(36_500));
    assertThat(series.store().clean(options.withEgressBudget(0), Progress.NONE).plan())
        .allMatch(step -> step.egressBytes() == 0);
    assertThat(series.store().clean(options, Progress.NONE).plan())
        .anyMatch(step -> step.egressBytes() > 0);
  }
}
