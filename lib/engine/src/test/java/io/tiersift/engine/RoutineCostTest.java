package io.tiersift.engine;

import static io.tiersift.engine.testing.World.ACTIVE;
import static io.tiersift.engine.testing.World.UNIT;
import static org.assertj.core.api.Assertions.assertThat;

import io.tiersift.api.engine.ObjectId;
import io.tiersift.api.engine.WriteOptions;
import io.tiersift.engine.internal.catalog.Namespace;
import io.tiersift.engine.internal.chunks.domain.ChunkWriter;
import io.tiersift.engine.internal.chunks.domain.Domain;
import io.tiersift.engine.internal.objects.write.Ingest;
import io.tiersift.engine.testing.FaultyBucket;
import io.tiersift.engine.testing.Samples;
import io.tiersift.engine.testing.StoreCalls;
import io.tiersift.engine.testing.World;
import io.tiersift.format.ContainerKind;
import io.tiersift.io.task.IoRunnable;
import java.io.IOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.atomic.AtomicLong;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/**
 * Counts what routine operations read and send, in a store of one size and in one of ten times as
 * many objects.
 */
class RoutineCostTest {
  private static final int OBJECT_BYTES = 30;

  private record Cost(long databaseReads, long bucketRequests, long listings) {}

  /** Stores small objects in the order of their numbers, which is not that of their names. */
  private static void store(World world, String prefix, int count, String wantedTier)
      throws IOException {
    Domain active = world.engine().tiers().domain(ACTIVE);
    Namespace namespace = new Namespace(active.catalog(), world.env.clock());
    try (ChunkWriter writer = new ChunkWriter(active.writer())) {
      List<Namespace.Arrival> arrivals = new ArrayList<>();
      for (int i = 0; i < count; i++) {
        try (Ingest ingest = new Ingest(writer, Ingest.newBufferPool(World.TINY), world.env)) {
          ingest.write(Samples.noise((prefix + i).hashCode(), OBJECT_BYTES), 0, OBJECT_BYTES);
          arrivals.add(
              new Namespace.Arrival(
                  ObjectId.parse(prefix + Integer.reverse(i)),
                  ingest.finish(),
                  WriteOptions.DEFAULT.withWantedTier(wantedTier)));
        }
      }
      writer.commit();
      var _ = namespace.putEach(arrivals);
    }
  }

  private static Cost costOf(World world, IoRunnable operation) throws IOException {
    AtomicLong requests = new AtomicLong();
    AtomicLong listings = new AtomicLong();
    world.bucket.script(
        (call, key) -> {
          listings.addAndGet(call.equals("list") && !key.startsWith("journal/") ? 1 : 0);
          requests.incrementAndGet();
          return FaultyBucket.Fault.NONE;
        });
    long reads = world.maps.reads();
    operation.run();
    return new Cost(world.maps.reads() - reads, requests.get(), listings.get());
  }

  private static Cost costAmong(int objects, String operation) throws IOException {
    World world = World.opened(1);
    store(world, "local/", objects, null);
    store(world, "moved/", objects, UNIT);
    StoreCalls.moveWaiting(world.engine(), UNIT);
    for (String tier : List.of(ACTIVE, UNIT, ACTIVE, UNIT)) {
      world.store.clean(CleanOptions.of(tier).withIncremental(true), Progress.NONE);
    }
    StoreCalls.put(world.store, "few/k", Samples.noise(1, OBJECT_BYTES));
    return costOf(
        world,
        () -> {
          switch (operation) {
            case "put" -> StoreCalls.put(world.store, "few/new", Samples.noise(2, OBJECT_BYTES));
            case "remove" -> world.store.remove(List.of("few/k"));
            case "move" -> world.store.move(List.of("few/k"), MoveOptions.to(UNIT), Progress.NONE);
            case "figures" ->
                assertThat(world.engine().cleaning().figuresOf(UNIT).objects()).isEqualTo(objects);
            case "clean of active", "clean of unit" -> {
              String tier = operation.substring("clean of ".length());
              StoreCalls.move(world.store, tier, "few/k");
              world.store.remove(List.of("few/k"));
              assertThat(
                      world
                          .store
                          .clean(CleanOptions.of(tier).withIncremental(true), Progress.NONE)
                          .plan())
                  .isNotEmpty();
            }
            case "storage class" -> {
              StoreCalls.putWanting(
                  world.engine(), UNIT, "few/new", Samples.noise(2, OBJECT_BYTES));
              assertThat(StoreCalls.moveWaiting(world.engine(), UNIT).moved()).hasSize(1);
            }
            default ->
                assertThat(
                        world
                            .store
                            .apply(
                                List.of(
                                    Policy.expire("few/", Duration.ofDays(1)),
                                    Policy.move("few/", Duration.ZERO, MoveOptions.to(UNIT))),
                                Progress.NONE)
                            .moved())
                    .isOne();
          }
        });
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "put",
        "remove",
        "move",
        "storage class",
        "policies",
        "figures",
        "clean of active",
        "clean of unit"
      })
  void tenTimesTheObjectsCostAtMostTwiceAsMuch(String operation) throws Exception {
    Cost small = costAmong(200, operation);
    Cost large = costAmong(2000, operation);

    assertThat(large.databaseReads()).isBetween(1L, 2 * small.databaseReads());
    assertThat(large.listings()).as("listings, but for the journal's").isZero();
    assertThat(large.bucketRequests()).isLessThanOrEqualTo(2 * small.bucketRequests());
  }

  private static long uploadOfAnIncrementalCleanAmong(int objects) throws IOException {
    World world = World.opened(1);
    store(world, "moved/", objects, UNIT);
    StoreCalls.moveWaiting(world.engine(), UNIT);
    CleanOptions incremental = CleanOptions.of(UNIT).withIncremental(true);
    world.store.clean(CleanOptions.of(UNIT), Progress.NONE);
    world.store.clean(incremental, Progress.NONE);
    world.store.remove(List.of("moved/0"));
    return world.store.clean(incremental, Progress.NONE).wanUploadBytes();
  }

  @Test
  void anIncrementalCleanUploadsTheChangesAndNotTheWholeJournal() throws Exception {
    // A snapshot has a fingerprint of 32 bytes for each object, which does not compress.
    assertThat(uploadOfAnIncrementalCleanAmong(2000)).isBetween(1L, 2000L * 32 / 4);
  }

  @Test
  void buildingTheCountsReadsNoTableForEachSmallObject() throws Exception {
    int count = 3000;
    World world = World.opened(1);
    store(world, "b/", count, null);
    long reads = world.disk.reads();

    world.store.clean(CleanOptions.of(ACTIVE).withIncremental(true), Progress.NONE);

    assertThat(world.disk.reads() - reads).isBetween(1L, count / 4L);
  }

  private static Cost costOfAnIdleCleanAfter(int smallMoves) throws IOException {
    World world = new World(1, World.TINY);
    // At the usual prices, merging containers without garbage never pays.
    world.url = "s3://simulated";
    world.open();
    for (int i = 0; i < smallMoves; i++) {
      StoreCalls.put(world.store, "b/" + i, Samples.noise(i, OBJECT_BYTES));
      StoreCalls.move(world.store, UNIT, "b/" + i);
    }
    IoRunnable clean =
        () -> world.store.clean(CleanOptions.of(UNIT).withIncremental(true), Progress.NONE);
    clean.run();
    clean.run();
    assertThat(world.files(UNIT, ContainerKind.DATA)).hasSize(smallMoves);
    return costOf(world, clean);
  }

  @Test
  void smallContainersThatAreNotWorthMergingAreNotMarkedAgain() throws Exception {
    assertThat(costOfAnIdleCleanAfter(200).databaseReads())
        .isBetween(1L, 2 * costOfAnIdleCleanAfter(20).databaseReads());
  }

  @Test
  void theJournalOfAUnitThatIsNeverCleanedInFullStaysShort() throws Exception {
    World world = World.opened(1);
    for (int i = 0; i < 70; i++) {
      StoreCalls.put(world.store, "b/k", Samples.noise(i, OBJECT_BYTES));
      StoreCalls.move(world.store, UNIT, "b/k");
    }

    world.store.clean(CleanOptions.of(UNIT).withIncremental(true), Progress.NONE);

    assertThat(world.files(UNIT, ContainerKind.JOURNAL)).hasSizeLessThanOrEqualTo(65);
  }

  @Test
  void smallObjectsAreMovedWithFewRequestsAndEachRegionIsReadAboutOnce() throws Exception {
    int count = 3000;
    World world = World.opened(1);
    store(world, "b/", count, UNIT);

    assertThat(costOf(world, () -> StoreCalls.moveWaiting(world.engine(), UNIT)).bucketRequests())
        .isLessThan(count);

    StoreCalls.cleanAll(world.store, ACTIVE);
    long stored = world.containerBytes(UNIT, ContainerKind.DATA);
    long read = world.bucket.dataBytesRead();
    assertThat(StoreCalls.move(world.store, ACTIVE, "b/").moved()).hasSize(count);
    assertThat(world.bucket.dataBytesRead() - read).isBetween(stored, 2 * stored);
  }
}
