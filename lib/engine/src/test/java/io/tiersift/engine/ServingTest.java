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

import io.tiersift.cloud.remote.Network;
import io.tiersift.engine.internal.task.IoRunnable;
import io.tiersift.engine.server.ServedStore;
import io.tiersift.engine.server.StoreEvent;
import io.tiersift.engine.server.Uploads;
import io.tiersift.engine.testing.Meanwhile;
import io.tiersift.engine.testing.Power;
import io.tiersift.engine.testing.Samples;
import io.tiersift.engine.testing.Series;
import io.tiersift.engine.testing.World;
import io.tiersift.format.ContainerKind;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.Callable;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class ServingTest {
  private static void putPart(ServedStore store, Uploads.Upload upload, int number, byte[] content)
      throws IOException {
    try (ServedStore.Intake intake = store.intake()) {
      intake.write(content, 0, content.length / 2);
      intake.rest();
      intake.write(content, content.length / 2, content.length - content.length / 2);
      intake.commitPart(upload, number, Map.of());
    }
  }

  @Test
  void partsOfDeadChunksMayBeSentAndJoinedAtAnyPointOfAClean() throws Exception {
    for (int point = 0; ; point++) {
      Series series = Series.in(ACTIVE);
      ServedStore store = series.world().store;
      Uploads.Upload upload = store.uploads().start("b/joined", Map.of());
      putPart(store, upload, 1, Series.backup(0));
      store.clean(
          CleanOptions.of(ACTIVE).withAll(true),
          Meanwhile.atReport(
              point,
              () -> {
                putPart(store, upload, 2, Series.backup(1));
                store
                    .uploads()
                    .complete(upload, store.uploads().parts(upload), ServedStore.Naming.PLAIN);
                series
                    .kept()
                    .put("b/joined", Samples.join(List.of(Series.backup(0), Series.backup(1))));
              }));
      cleanAll(store, ACTIVE);
      series.assertIntact();
      if (!series.kept().containsKey("b/joined")) {
        assertThat(point).isGreaterThan(15);
        store.remove(names(store));
        store.uploads().abort(upload);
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
      world.store.createBucket("b");
      Uploads.Upload upload = world.store.uploads().start("b/k", Map.of());
      putPart(world.store, upload, 1, Series.backup(0));
      putPart(world.store, upload, 2, Series.backup(9));
      IoRunnable complete =
          () ->
              world
                  .store
                  .uploads()
                  .complete(upload, world.store.uploads().parts(upload), ServedStore.Naming.PLAIN);
      world.power.failAfter(steps);
      Throwable failure = catchThrowable(complete::run);
      assertThat(failure == null || failure instanceof Power.Failure).as("%s", failure).isTrue();
      world.crash();
      world.open();
      cleanAll(world.store, ACTIVE);
      if (world.store.uploads().find("b/k", upload.id()).isPresent()) {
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
    try (ServedStore.Intake intake = world.store.intake()) {
      intake.commit(
          "b/k",
          new ServedStore.Naming(Map.of(ServedStore.ETAG, "own", "a", "b"), _ -> true, true));
    }
    move(world.store, UNIT, "b/k");
    ServedStore.Entry recovered = world.recover("new", true).find("b/k").orElseThrow();
    assertThat(List.of(recovered.info().etag(), recovered.attributes().get("a")))
        .containsExactly("own", "b");
  }

  @Test
  void smallObjectsShareContainersAndOneRefusalFailsNoOther(@TempDir Path directory)
      throws Exception {
    Map<String, byte[]> kept = new ConcurrentHashMap<>();
    try (ServedStore store =
            ServedStore.open(directory, null, _ -> new Network(Map.of()), StoreEvent.Listener.LOG);
        ExecutorService threads = Executors.newVirtualThreadPerTaskExecutor()) {
      List<Callable<Boolean>> writers =
          IntStream.range(0, 400)
              .<Callable<Boolean>>mapToObj(
                  i ->
                      () -> {
                        try (ServedStore.Intake intake = store.intake()) {
                          intake.write(Samples.noise(i, 100), 0, 100);
                          intake.commit(
                              "b/" + i / 2,
                              new ServedStore.Naming(Map.of(), Optional::isEmpty, true));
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
    world.store.createBucket("b");
    Uploads.Upload upload = world.store.uploads().start("b/k", Map.of());
    putPart(world.store, upload, 1, Series.backup(0));
    List<Uploads.Part> parts = world.store.uploads().parts(upload);
    world.disk.delete(world.files(ACTIVE, ContainerKind.DATA).getFirst());
    assertThat(checkData(world.store).problems()).anyMatch(line -> line.contains("part 1"));
    assertFails(
        () -> world.store.uploads().complete(upload, parts, ServedStore.Naming.PLAIN),
        StoreException.Kind.DAMAGED,
        "start it again");
    assertThat(RepairTest.repair(world.store).repaired())
        .anyMatch(line -> line.contains("part 1 of an open upload of b/k"));
    assertFails(
        () -> world.store.uploads().complete(upload, parts, ServedStore.Naming.PLAIN),
        StoreException.Kind.CONFLICT,
        "parts");
    cleanAll(world.store, ACTIVE);
  }
}
