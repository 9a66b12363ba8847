package io.tiersift.engine;

import static io.tiersift.engine.testing.StoreCalls.assertFails;
import static io.tiersift.engine.testing.StoreCalls.assertIntact;
import static io.tiersift.engine.testing.StoreCalls.checkData;
import static io.tiersift.engine.testing.StoreCalls.cleanAll;
import static io.tiersift.engine.testing.StoreCalls.move;
import static io.tiersift.engine.testing.StoreCalls.names;
import static io.tiersift.engine.testing.World.ACTIVE;
import static io.tiersift.engine.testing.World.UNIT;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.catchThrowable;

import io.tiersift.api.engine.IncomingObject;
import io.tiersift.api.engine.MultipartUploads;
import io.tiersift.api.engine.ObjectId;
import io.tiersift.api.engine.ObjectMetadata;
import io.tiersift.api.engine.ObjectOperations;
import io.tiersift.api.engine.Precondition;
import io.tiersift.api.engine.StoreEvent;
import io.tiersift.api.engine.StoreFacade;
import io.tiersift.api.engine.WriteOptions;
import io.tiersift.engine.embedded.Engines;
import io.tiersift.engine.testing.Meanwhile;
import io.tiersift.engine.testing.Power;
import io.tiersift.engine.testing.Samples;
import io.tiersift.engine.testing.Series;
import io.tiersift.engine.testing.StoreCalls;
import io.tiersift.engine.testing.World;
import io.tiersift.format.ContainerKind;
import io.tiersift.io.net.Network;
import io.tiersift.io.task.IoRunnable;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.concurrent.Callable;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class ServingTest {
  private static void putPart(
      StoreFacade store, MultipartUploads.Upload upload, int number, byte[] content)
      throws IOException {
    try (IncomingObject intake = store.engine().objects().openIncoming("an object")) {
      intake.write(content, 0, content.length / 2);
      intake.flush();
      intake.write(content, content.length / 2, content.length - content.length / 2);
      intake.commitPart(upload, number, Map.of());
    }
  }

  @Test
  @Tag("slow")
  void partsOfDeadChunksMayBeSentAndJoinedAtAnyPointOfAClean() throws Exception {
    for (int point = 0; ; point++) {
      Series series = Series.in(ACTIVE);
      StoreFacade store = series.world().store;
      MultipartUploads.Upload upload =
          store.engine().uploads().start(ObjectId.parse("b/joined"), Map.of());
      putPart(store, upload, 1, Series.backup(0));
      store.clean(
          CleanOptions.of(ACTIVE).withAll(true),
          Meanwhile.atReport(
              point,
              () -> {
                putPart(store, upload, 2, Series.backup(1));
                store
                    .engine()
                    .uploads()
                    .complete(upload, store.engine().uploads().parts(upload), WriteOptions.DEFAULT);
                series
                    .kept()
                    .put("b/joined", Samples.join(List.of(Series.backup(0), Series.backup(1))));
              }));
      cleanAll(store, ACTIVE);
      series.assertIntact();
      if (!series.kept().containsKey("b/joined")) {
        assertThat(point).isGreaterThan(15);
        store.remove(names(store));
        store.engine().uploads().abort(upload);
        cleanAll(store, ACTIVE);
        assertThat(series.world().containerBytes(ACTIVE)).isZero();
        return;
      }
    }
  }

  @Test
  void killedAtAnyStepACompletionLeavesTheUploadOrTheObject() throws Exception {
    for (int steps = 0; steps < 40; steps++) {
      World world = World.opened(steps);
      world.engine().buckets().create("b");
      MultipartUploads.Upload upload =
          world.engine().uploads().start(ObjectId.parse("b/k"), Map.of());
      putPart(world.store, upload, 1, Series.backup(0));
      putPart(world.store, upload, 2, Series.backup(9));
      IoRunnable complete =
          () ->
              world
                  .engine()
                  .uploads()
                  .complete(upload, world.engine().uploads().parts(upload), WriteOptions.DEFAULT);
      world.power.failAfter(steps);
      Throwable failure = catchThrowable(complete::run);
      assertThat(failure == null || failure instanceof Power.Failure).as("%s", failure).isTrue();
      world.crash();
      world.open();
      cleanAll(world.store, ACTIVE);
      if (world.engine().uploads().find(ObjectId.parse("b/k"), upload.id()).isPresent()) {
        assertThat(names(world.store)).isEmpty();
        complete.run();
      }
      assertIntact(
          world.store, Map.of("b/k", Samples.join(List.of(Series.backup(0), Series.backup(9)))));
    }
  }

  @Test
  void attributesGoToTheBucketAndComeBackInARecovery() throws Exception {
    World world = World.opened(1);
    try (IncomingObject intake = world.engine().objects().openIncoming("an object")) {
      intake.commit(
          ObjectId.parse("b/k"),
          new WriteOptions(
              Map.of(ObjectMetadata.ETAG, "own", "a", "b"), Precondition.none(), true));
    }
    move(world.store, UNIT, "b/k");
    ObjectMetadata recovered =
        world.recover("new", true).engine().objects().find(ObjectId.parse("b/k")).orElseThrow();
    assertThat(List.of(recovered.info().etag(), recovered.attributes().get("a")))
        .containsExactly("own", "b");
  }

  @Test
  void smallObjectsShareContainersAndOneRefusalFailsNoOther(@TempDir Path directory)
      throws Exception {
    Map<String, byte[]> kept = new ConcurrentHashMap<>();
    try (StoreFacade store =
            new StoreFacade(
                Engines.openForServing(
                    directory, null, _ -> new Network(Map.of()), StoreEvent.Listener.LOG));
        ExecutorService threads = Executors.newVirtualThreadPerTaskExecutor()) {
      List<Callable<Boolean>> writers =
          IntStream.range(0, 400)
              .<Callable<Boolean>>mapToObj(
                  i ->
                      () -> {
                        try (IncomingObject intake =
                            store.engine().objects().openIncoming("an object")) {
                          intake.write(Samples.noise(i, 100), 0, 100);
                          intake.commit(
                              ObjectId.parse("b/" + i / 2),
                              new WriteOptions(Map.of(), new Precondition.Absent(), true));
                          return kept.put("b/" + i / 2, Samples.noise(i, 100)) == null;
                        } catch (StoreException e) {
                          return e.kind() == StoreException.Kind.CONDITION_FAILED;
                        }
                      })
              .toList();
      assertThat(threads.invokeAll(writers)).allMatch(Future::resultNow);
      assertThat(kept).hasSize(200);
      assertIntact(store, kept);
      assertThat(checkData(store).containers()).isLessThan(200);
    }
  }

  @Test
  void aRepairDropsADamagedPartSoThatItsUploadIsNotAcknowledged() throws Exception {
    World world = World.opened(1);
    world.engine().buckets().create("b");
    MultipartUploads.Upload upload =
        world.engine().uploads().start(ObjectId.parse("b/k"), Map.of());
    putPart(world.store, upload, 1, Series.backup(0));
    List<MultipartUploads.Part> parts = world.engine().uploads().parts(upload);
    world.disk.delete(world.files(ACTIVE, ContainerKind.DATA).getFirst());
    assertThat(checkData(world.store).problems()).anyMatch(line -> line.contains("part 1"));
    assertFails(
        () -> world.engine().uploads().complete(upload, parts, WriteOptions.DEFAULT),
        StoreException.Kind.DAMAGED,
        "start it again");
    assertThat(RepairTest.repair(world.store).repaired())
        .anyMatch(line -> line.contains("part 1 of an open upload of b/k"));
    assertFails(
        () -> world.engine().uploads().complete(upload, parts, WriteOptions.DEFAULT),
        StoreException.Kind.CONFLICT,
        "parts");
    cleanAll(world.store, ACTIVE);
  }

  @Test
  void anIdentifierWithAVersionFindsNothingAndCannotBeWritten() throws Exception {
    World world = World.opened(1);
    StoreCalls.put(world.store, "b/k", new byte[1]);
    ObjectOperations objects = world.engine().objects();
    ObjectId versioned = new ObjectId("b", "k", "7");

    assertThat(objects.find(versioned)).isEmpty();
    assertThat(objects.removeEach(Map.of(versioned, Precondition.none())).removed()).isEmpty();
    assertFails(
        () -> objects.remove(List.of(versioned)), StoreException.Kind.NOT_FOUND, "version 7");
    assertFails(
        () -> objects.copy(new ObjectId("b", "k"), versioned),
        StoreException.Kind.INVALID,
        "cannot name a version");
    assertThat(names(world.store)).containsExactly("b/k");
  }
}
