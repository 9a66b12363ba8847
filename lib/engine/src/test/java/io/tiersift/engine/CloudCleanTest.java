package io.tiersift.engine;

import static io.tiersift.engine.testing.StoreCalls.assertFails;
import static io.tiersift.engine.testing.StoreCalls.cleanAll;
import static io.tiersift.engine.testing.StoreCalls.put;
import static io.tiersift.engine.testing.World.ACTIVE;
import static io.tiersift.engine.testing.World.UNIT;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.withinPercentage;

import io.tiersift.engine.CleanOptions.ChunkLevel;
import io.tiersift.engine.CleanReport.Step;
import io.tiersift.engine.CleanReport.Way;
import io.tiersift.engine.testing.FaultyBucket;
import io.tiersift.engine.testing.FaultyBucket.Checksum;
import io.tiersift.engine.testing.Power;
import io.tiersift.engine.testing.Series;
import io.tiersift.engine.testing.SimulatedWorkers;
import io.tiersift.engine.testing.SimulatedWorkers.Conduct;
import io.tiersift.engine.testing.World;
import io.tiersift.format.ContainerKind;
import io.tiersift.format.InspectRecipe;
import io.tiersift.format.Recipe;
import io.tiersift.format.RegionId;
import io.tiersift.format.RepackRecipe;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.Stream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.ValueSource;

class CloudCleanTest {
  private static final CleanOptions ALL = CleanOptions.of(UNIT).withAll(true);
  private static final CleanOptions BY_WORKERS = ALL.withWorkers(List.of("simulated"), "token");

  /** A unit with dead containers, dead regions and stranded chunks, and an empty active tier. */
  static Series aged(String url, Checksum checksum) throws IOException {
    World world = new World(1, World.TINY_WITHOUT_DELTAS);
    world.url = url;
    world.bucket.vouchBy(checksum);
    world.open();
    return Series.in(UNIT, world);
  }

  private static Series aged() throws IOException {
    return aged(World.URL, Checksum.CRC32C);
  }

  /** Returns the data that this process downloaded. */
  private static long downloadsOf(Series series, CleanOptions options) throws IOException {
    long before = series.world().bucket.dataBytesRead();
    series.store().clean(options, Progress.NONE);
    return series.world().bucket.dataBytesRead() - before;
  }

  private static void assertOnlyLiveChunksRemain(Series series) throws IOException {
    World fresh = new World(2, World.TINY_WITHOUT_DELTAS);
    fresh.open();
    for (var object : series.kept().entrySet()) {
      put(fresh.store, object.getKey(), object.getValue());
    }
    assertThat(series.world().chunks(UNIT))
        .containsExactlyInAnyOrderElementsOf(fresh.chunks(ACTIVE));
    series.assertIntact();
    series.world().assertNoOrphans(UNIT);
  }

  @ParameterizedTest
  @CsvSource({"WAN, false", "WAN, true", "CLOUD, true"})
  void chunkLevelCleaningFreesEverythingAsItsDryRunSaid(ChunkLevel level, boolean workers)
      throws Exception {
    for (String url : List.of(World.URL, World.AZURE_URL)) {
      for (Checksum checksum : Checksum.values()) {
        Series series = aged(url, checksum);
        CleanOptions options = (workers ? BY_WORKERS : ALL).withChunkLevel(level);
        CleanReport dry = series.store().clean(options.withDryRun(true), Progress.NONE);
        CleanReport report = series.store().clean(options, Progress.NONE);
        assertThat(report.warnings()).isEmpty();
        assertThat(List.of(dry.strandedBytes(), report.strandedBytes(), report.leftBytes()))
            .containsOnly(0L);
        assertThat(report.plan())
            .extracting(Step::way)
            .contains(level == ChunkLevel.WAN ? Way.COPY_CHUNKS_OVER_WAN : Way.COPY_CHUNKS_IN_CLOUD)
            .matches(
                ways ->
                    ways.contains(Way.COPY_REGIONS_BY_PROVIDER)
                        == (url.equals(World.AZURE_URL) && (workers || checksum != Checksum.NONE)));
        assertThat(report.freedBytes()).isCloseTo(dry.freedBytes(), withinPercentage(45));
        assertOnlyLiveChunksRemain(series);
        assertThat(series.store().clean(options, Progress.NONE).plan()).isEmpty();
      }
    }
  }

  @ParameterizedTest
  @EnumSource
  void workersCostNoEgressAndGetOnlyTheKeysOfRegionsThatTheySplitOrWrite(Checksum checksum)
      throws Exception {
    Series series = aged(World.URL, checksum);
    List<Recipe> sent = series.world().workers.recipes;
    assertThat(downloadsOf(series, BY_WORKERS)).isZero();
    assertThat(sent).isNotEmpty().noneMatch(Recipe::carriesKeys);

    assertThat(downloadsOf(series, BY_WORKERS.withChunkLevel(ChunkLevel.CLOUD))).isZero();
    Set<RegionId> written = new HashSet<>();
    for (Recipe recipe : sent) {
      if (recipe instanceof RepackRecipe repack) {
        assertThat(repack.sources())
            .allMatch(
                source ->
                    source.kept().stream().mapToInt(RepackRecipe.Piece::length).sum()
                        < source.plainBytes());
        repack.outputs().forEach(output -> written.add(output.key().id()));
      } else if (recipe instanceof InspectRecipe inspect) {
        assertThat(inspect.parts())
            .allMatch(part -> part.key() == null || written.contains(part.key().id()));
      }
    }
    assertThat(written).isNotEmpty();
  }

  @Test
  void theWanCarriesOnlyTheRegionsThatAreSplit() throws Exception {
    Series series = aged();
    CleanOptions options = BY_WORKERS.withChunkLevel(ChunkLevel.WAN);
    List<Step> plan = series.store().clean(options.withDryRun(true), Progress.NONE).plan();
    assertThat(plan)
        .filteredOn(step -> step.egressBytes() > 0)
        .extracting(Step::way)
        .containsExactly(Way.COPY_CHUNKS_OVER_WAN);
    assertThat(downloadsOf(series, options))
        .isEqualTo(plan.stream().mapToLong(Step::egressBytes).sum())
        .isLessThan(series.world().containerBytes(UNIT, ContainerKind.DATA) / 2);
  }

  @Test
  void chunksComeFromTheActiveTierAndFromTheBucketIfTheyHaveRottedThere() throws Exception {
    for (boolean rotten : List.of(false, true)) {
      Series series = aged();
      World world = series.world();
      for (byte[] content : series.kept().values()) {
        put(world.store, "local/copy", content);
      }
      world.store.remove(List.of("local/copy"));
      for (Path file : rotten ? world.files(ACTIVE, ContainerKind.DATA) : List.<Path>of()) {
        world.disk.flipByte(file, 40);
      }
      assertThat(downloadsOf(series, ALL.withChunkLevel(ChunkLevel.WAN)) > 0).isEqualTo(rotten);
      cleanAll(world.store, ACTIVE);
      assertOnlyLiveChunksRemain(series);
    }
  }

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void noBudgetIsExceededAndMoreFreesMore(boolean workersAreGone) throws Exception {
    List<Long> sizes = new ArrayList<>();
    for (long budget = 0; budget < 20_000; budget += 900) {
      Series series = aged();
      series.world().workers.script(_ -> Conduct.NONE_LEFT);
      CleanOptions options =
          workersAreGone
              ? BY_WORKERS.withChunkLevel(ChunkLevel.CLOUD)
              : ALL.withChunkLevel(ChunkLevel.WAN);
      assertThat(downloadsOf(series, options.withEgressBudget(budget))).isLessThanOrEqualTo(budget);
      series.assertIntact();
      sizes.add(series.world().containerBytes(UNIT, ContainerKind.DATA));
    }
    assertThat(sizes.getFirst()).isGreaterThan(sizes.get(4));
    assertThat(sizes.get(4)).isGreaterThan(sizes.getLast());
  }

  @Test
  void oldWorkersCopyWholeRegionsAndLeaveSplittingToTheWan() throws Exception {
    Series series = aged();
    series.world().workers.script(_ -> Conduct.OLD);
    CleanOptions inCloud = BY_WORKERS.withChunkLevel(ChunkLevel.CLOUD);
    long read = series.world().bucket.dataBytesRead();
    CleanReport report = series.store().clean(inCloud, Progress.NONE);
    assertThat(report.warnings())
        .singleElement()
        .asString()
        .contains("whole regions only", "upgrade the workers");
    assertThat(report.copiedBytes()).isPositive();
    assertThat(report.strandedBytes()).isPositive();
    assertThat(series.world().bucket.dataBytesRead()).isEqualTo(read);

    series.store().clean(inCloud.withEgressBudget(1 << 20), Progress.NONE);
    assertOnlyLiveChunksRemain(series);
  }

  @Test
  void withoutWorkersAndABudgetItSaysSoAndDownloadsNothing() throws Exception {
    Series series = aged();
    series.world().workers.script(_ -> Conduct.NONE_LEFT);
    long read = series.world().bucket.dataBytesRead();
    CleanReport report =
        series.store().clean(BY_WORKERS.withChunkLevel(ChunkLevel.WAN), Progress.NONE);
    assertThat(report.warnings())
        .singleElement()
        .asString()
        .contains("no worker answered", "scripted absence", "--egress-budget");
    assertThat(series.world().bucket.dataBytesRead()).isEqualTo(read);
    assertThat(List.of(report.freedBytes(), report.leftBytes(), report.strandedBytes()))
        .allMatch(bytes -> bytes > 0);
    assertFails(
        () -> series.store().clean(ALL.withChunkLevel(ChunkLevel.CLOUD), Progress.NONE),
        StoreException.Kind.INVALID,
        "needs workers");
  }

  @ParameterizedTest
  @EnumSource(
      mode = EnumSource.Mode.EXCLUDE,
      names = {"HONEST", "OLD", "NONE_LEFT"})
  @Tag("slow")
  void aLateOrLyingWorkerAtAnyRecipeCostsOnlyARetry(Conduct conduct) throws Exception {
    for (Checksum checksum : Checksum.values()) {
      for (int point = 0; ; point++) {
        Series series = aged(World.URL, checksum);
        SimulatedWorkers workers = series.world().workers;
        AtomicInteger before = new AtomicInteger(point);
        workers.script(_ -> before.getAndDecrement() == 0 ? conduct : Conduct.HONEST);
        assertThat(
                series
                    .store()
                    .clean(BY_WORKERS.withChunkLevel(ChunkLevel.CLOUD), Progress.NONE)
                    .warnings())
            .isEmpty();
        assertOnlyLiveChunksRemain(series);
        workers.landLate();
        cleanAll(series.store(), UNIT);
        series.world().assertNoOrphans(UNIT);
        if (before.get() >= 0) {
          assertThat(point).isGreaterThan(3);
          break;
        }
      }
    }
  }

  @ParameterizedTest
  @EnumSource(names = {"CLAIMS_DONE", "FLIPS_A_BIT", "REPACKS_WRONG_BYTES", "GIVES_A_WRONG_DIGEST"})
  void aWorkerThatAlwaysLiesIsGivenUpAndNoKeySealsTwice(Conduct conduct) throws Exception {
    Series series = aged();
    series.world().workers.script(_ -> conduct);
    assertThat(
            series
                .store()
                .clean(BY_WORKERS.withChunkLevel(ChunkLevel.CLOUD), Progress.NONE)
                .warnings())
        .singleElement()
        .asString()
        .contains("scripted worker");
    assertThat(
            series.world().workers.recipes.stream()
                .flatMap(
                    recipe ->
                        recipe instanceof RepackRecipe repack
                            ? repack.outputs().stream()
                            : Stream.empty())
                .map(output -> output.key().id()))
        .doesNotHaveDuplicates();
    series.assertIntact();
    series.world().assertNoOrphans(UNIT);
  }

  @ParameterizedTest
  @EnumSource
  void aProviderThatDeclinesOrCopiesWronglyIsReplacedByWorkers(Checksum checksum) throws Exception {
    for (FaultyBucket.Joining joining :
        List.of(FaultyBucket.Joining.DECLINES, FaultyBucket.Joining.FLIPS_A_BIT)) {
      Series series = aged(World.AZURE_URL, checksum);
      series.world().bucket.join(joining);
      CleanReport report = series.store().clean(BY_WORKERS, Progress.NONE);
      assertThat(report.plan())
          .extracting(Step::way)
          .contains(Way.COPY_REGIONS)
          .doesNotContain(Way.COPY_REGIONS_BY_PROVIDER);
      assertThat(report.leftBytes()).isZero();
      series.assertIntact();
    }
  }

  @ParameterizedTest
  @EnumSource(names = {"WAN", "CLOUD"})
  void aCorruptRegionIsNeverSplit(ChunkLevel level) throws Exception {
    for (int i = 0; i < aged().world().files(UNIT, ContainerKind.DATA).size(); i++) {
      Series series = aged();
      DamageTest.damage(
          series.world(), UNIT, series.world().files(UNIT, ContainerKind.DATA).get(i), false);
      List<String> unreadable = DamageTest.unreadable(series);
      try {
        series.world().store.clean(BY_WORKERS.withChunkLevel(level), Progress.NONE);
      } catch (StoreException e) {
        assertThat(e.kind()).isEqualTo(StoreException.Kind.DAMAGED);
      }
      assertThat(DamageTest.unreadable(series)).isEqualTo(unreadable);
    }
  }

  @ParameterizedTest
  @EnumSource(names = {"WAN", "CLOUD"})
  @Tag("slow")
  void killedAfterEachStepItLosesNothing(ChunkLevel level) throws Exception {
    for (int steps = 0; ; steps++) {
      Series series = aged(World.AZURE_URL, Checksum.CRC64);
      World world = series.world();
      world.power.failAfter(steps);
      try {
        world.store.clean(BY_WORKERS.withChunkLevel(level), Progress.NONE);
        assertThat(steps).isGreaterThan(50);
        return;
      } catch (Power.Failure e) {
        world.crash();
      }
      world.open();
      series.assertIntact();
      world.store.clean(BY_WORKERS.withChunkLevel(level), Progress.NONE);
      assertOnlyLiveChunksRemain(series);
    }
  }
}
