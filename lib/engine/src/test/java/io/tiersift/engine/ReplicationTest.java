package io.tiersift.engine;

import static io.tiersift.engine.testing.Samples.noise;
import static io.tiersift.engine.testing.StoreCalls.assertFails;
import static io.tiersift.engine.testing.StoreCalls.assertIntact;
import static io.tiersift.engine.testing.StoreCalls.assertSame;
import static io.tiersift.engine.testing.StoreCalls.checkData;
import static io.tiersift.engine.testing.StoreCalls.cleanAll;
import static io.tiersift.engine.testing.StoreCalls.cleanIncrementally;
import static io.tiersift.engine.testing.StoreCalls.get;
import static io.tiersift.engine.testing.StoreCalls.move;
import static io.tiersift.engine.testing.StoreCalls.names;
import static io.tiersift.engine.testing.StoreCalls.put;
import static io.tiersift.engine.testing.World.ACTIVE;
import static io.tiersift.engine.testing.World.REPLICA;
import static io.tiersift.engine.testing.World.REPLICA_URL;
import static io.tiersift.engine.testing.World.UNIT;
import static org.assertj.core.api.Assertions.assertThat;

import io.tiersift.api.engine.OperationControl;
import io.tiersift.api.engine.ReplicaSettings;
import io.tiersift.api.engine.ReplicationStatus;
import io.tiersift.api.engine.ReplicationStatus.State;
import io.tiersift.api.engine.StoreEvent;
import io.tiersift.engine.StoreException.Kind;
import io.tiersift.engine.internal.store.EmbeddedReplication;
import io.tiersift.engine.testing.FaultyBucket;
import io.tiersift.engine.testing.FaultyBucket.Fault;
import io.tiersift.engine.testing.Samples;
import io.tiersift.engine.testing.World;
import io.tiersift.format.ContainerKind;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class ReplicationTest {
  private static final ReplicaSettings ASYNC = ReplicaSettings.at(REPLICA_URL);
  private static final ReplicaSettings SYNC = ASYNC.withMode(ReplicaSettings.Mode.SYNC);
  private static final byte[] FIRST = noise(1, 9000);
  private static final byte[] SECOND = noise(2, 9000);

  private final World world = World.opened(1);
  private final FaultyBucket replica = world.bucket(REPLICA);

  ReplicationTest() throws IOException {}

  private EmbeddedReplication replication() {
    return world.engine().replication();
  }

  private ReplicationStatus status() throws IOException {
    return replication().status();
  }

  private void cutTheLink() {
    replica.script((_, _) -> Fault.UNAVAILABLE);
  }

  private World recovered() throws IOException {
    World next = world.beside(2);
    assertThat(next.recoverStore(false).warnings()).isEmpty();
    return next;
  }

  private List<String> inReplica(String pattern) throws IOException {
    return world.keysIn(REPLICA).stream().filter(key -> key.matches(pattern)).toList();
  }

  @Test
  void withoutAReplicaAllStoredBytesAreOnOneDisk() throws Exception {
    put(world.store, "b/a", FIRST);

    assertThat(status().state()).isEqualTo(State.OFF);
    assertThat(status().oneDiskBytes()).isGreaterThan(FIRST.length);
    replication().set(ASYNC);
    assertThat(status().state()).isEqualTo(State.FOLLOWING);
    assertThat(status().oneDiskBytes()).isZero();
  }

  @Test
  void aLargeStoreIsCopiedLaterAndMeanwhileHoldsUpNoWriteAndNoMove() throws Exception {
    byte[] large = noise(3, 200_000);
    put(world.store, "b/large", large);

    assertThat(replication().set(SYNC).state()).isEqualTo(State.COPYING);
    put(world.store, "b/a", FIRST);
    move(world.store, UNIT, "b/a");
    assertThat(status().state()).isEqualTo(State.COPYING);
    assertThat(status().oneDiskBytes()).isGreaterThan(large.length);
    assertFails(() -> world.beside(2).recoverStore(false), Kind.NOT_FOUND, "has not finished");

    assertThat(replication().await(OperationControl.NONE).state()).isEqualTo(State.FOLLOWING);
    assertIntact(recovered().store, Map.of("b/large", large, "b/a", FIRST));
  }

  @Test
  void outOfReachAsyncWritesGoOnAndTheLagGrowsThroughARestart() throws Exception {
    replication().set(ASYNC);
    cutTheLink();
    put(world.store, "b/a", FIRST);
    assertFails(replication()::ship, Kind.UNAVAILABLE, "cannot be brought up to date: scripted");
    world.pass(Duration.ofHours(1));

    assertThat(status().state()).isEqualTo(State.FAILING);
    assertThat(world.events(StoreEvent.Kind.REPLICA_FAILED)).hasSize(1);
    world.reopen();
    assertThat(status().lagSeconds()).isBetween(3600.0, 3610.0);
    assertThat(status().lagBytes()).isGreaterThan(FIRST.length).isEqualTo(status().oneDiskBytes());

    replica.heal();
    List<String> snapshot = inReplica("snapshot/.*");
    replication().ship();
    assertThat(status().lagSeconds() + (double) status().lagBytes()).isZero();
    assertThat(inReplica("snapshot/.*")).as("it goes on from the log").isEqualTo(snapshot);
    assertIntact(recovered().store, Map.of("b/a", FIRST));
  }

  @Test
  void outOfReachSyncWritesFailClearlyWhileReadsAndCleansWork() throws Exception {
    replication().set(SYNC);
    put(world.store, "b/a", FIRST);
    cutTheLink();

    assertFails(() -> put(world.store, "b/b", SECOND), Kind.UNAVAILABLE, "on the local disk only");
    assertFails(() -> put(world.store, "b/c", SECOND), Kind.UNAVAILABLE, "nothing was changed");
    assertFails(
        () -> world.store.remove(List.of("b/a")), Kind.UNAVAILABLE, "set the mode to async");
    assertFails(replication()::acknowledge, Kind.UNAVAILABLE, "sync mode");
    cleanAll(world.store, ACTIVE);
    assertSame(get(world.store, "b/a"), FIRST);

    replication().set(ASYNC);
    put(world.store, "b/c", SECOND);
    assertThat(names(world.store)).containsExactly("b/a", "b/b", "b/c");
  }

  @Test
  void aUnitLosesNoContainerThatTheReplicaStillNames() throws Exception {
    replication().set(ASYNC);
    put(world.store, "b/a", FIRST);
    move(world.store, UNIT, "b/a");
    cleanAll(world.store, ACTIVE);
    replication().ship();
    cutTheLink();

    world.store.remove(List.of("b/a"));
    assertFails(() -> cleanAll(world.store, UNIT), Kind.UNAVAILABLE, "the replica at");

    assertIntact(recovered().store, Map.of("b/a", FIRST));
  }

  @Test
  void aContainerThatACleanTookFirstIsNeverSent() throws Exception {
    replication().set(ASYNC);
    cutTheLink();
    put(world.store, "b/gone", noise(3, 300_000));
    world.store.remove(List.of("b/gone"));
    put(world.store, "b/a", FIRST);
    cleanAll(world.store, ACTIVE);
    replica.heal();

    replication().ship();

    assertThat(inReplica("data/.*")).hasSameSizeAs(world.files(ACTIVE, ContainerKind.DATA));
    assertIntact(recovered().store, Map.of("b/a", FIRST));
  }

  @Test
  void anIncrementalCleanFreesTheReplicaWithoutListingIt() throws Exception {
    replication().set(SYNC);
    put(world.store, "b/a", FIRST);
    cleanIncrementally(world.store, ACTIVE);
    replication().tidy();
    world.store.remove(List.of("b/a"));
    replica.script(
        (call, key) ->
            call.equals("list") && key.matches("data/|tree/|meta/") ? Fault.DENIED : Fault.NONE);

    assertThat(
            world
                .store
                .clean(CleanOptions.of(ACTIVE).withIncremental(true), Progress.NONE)
                .incremental())
        .isTrue();
    replication().tidy();

    assertThat(inReplica("(data|tree|meta)/.*")).isEmpty();
  }

  @Test
  void theLogIsTrimmedButNoFenceIsEverDeleted() throws Exception {
    replication().set(SYNC);
    World next = recovered();
    for (int i = 0; i < 40; i++) {
      put(next.store, "b/" + i, noise(i, 100));
      next.engine().replication().tidy();
    }

    assertThat(inReplica("log/.*")).hasSizeLessThan(25);
    assertFails(() -> put(world.store, "b/late", FIRST), Kind.CONFLICT, "takes no more writes");
    world.reopen();
    assertThat(status().state()).isEqualTo(State.FENCED);
    assertFails(() -> put(world.store, "b/later", FIRST), Kind.CONFLICT, "replication off");
  }

  @Test
  void anOldCopyOfTheStoreCannotOverwriteTheReplica() throws Exception {
    replication().set(ASYNC);
    World copy = world.copy(3);
    world.reopen();
    put(world.store, "b/a", FIRST);
    replication().ship();

    copy.open();
    for (int i = 0; i < 20; i++) {
      put(copy.store, "b/other", noise(i, 100));
    }
    assertFails(copy.engine().replication()::ship, Kind.CONFLICT, "an old copy");

    assertIntact(recovered().store, Map.of("b/a", FIRST));
  }

  @Test
  void aPrefixThatHoldsAnythingElseIsRefused() throws Exception {
    world.bucket("photos").create("cat.jpg", FIRST);
    assertFails(
        () -> replication().set(ReplicaSettings.at("s3://photos")),
        Kind.CONFLICT,
        "such as cat.jpg");
    assertFails(() -> replication().set(ReplicaSettings.at(World.URL)), Kind.CONFLICT, "a unit");
    assertFails(
        () -> replication().set(ReplicaSettings.at("file:///store/in")),
        Kind.INVALID,
        "inside the store");
    assertFails(() -> replication().set(ReplicaSettings.at("ftp://x")), Kind.INVALID, "URL");
    assertThat(status().state()).isEqualTo(State.OFF);

    replication().set(ASYNC);
    assertFails(() -> world.store.addUnit("other", REPLICA_URL), Kind.CONFLICT, "holds a replica");
    World stranger = world.beside(2);
    stranger.url = "s3://its-own";
    stranger.open();
    assertFails(
        () -> stranger.engine().replication().set(ASYNC), Kind.CONFLICT, "of another store");
  }

  @Test
  void aReplicaThatWasOffGoesOnWithTheContainersThatItHas() throws Exception {
    replication().set(ASYNC);
    put(world.store, "b/a", FIRST);
    replication().ship();
    replication().turnOff();
    put(world.store, "b/b", SECOND);
    world.reopen();
    List<String> before = inReplica("data/.*");
    replica.script(
        (call, key) -> call.equals("create") && before.contains(key) ? Fault.DENIED : Fault.NONE);

    assertThat(replication().set(ASYNC).state()).isEqualTo(State.FOLLOWING);

    assertIntact(recovered().store, Map.of("b/a", FIRST, "b/b", SECOND));
  }

  @Test
  void aReplicaThatIsSetAgainCanBeRecoveredWhileItCatchesUpWithTheTimeThatItWasOff()
      throws Exception {
    replication().set(ASYNC);
    replication().turnOff();
    put(world.store, "b/a", FIRST);
    AtomicInteger entries = new AtomicInteger();
    replica.script(
        (call, key) ->
            call.equals("create") && key.startsWith("log/") && entries.incrementAndGet() > 1
                ? Fault.UNAVAILABLE
                : Fault.NONE);
    assertThat(replication().set(ASYNC).state()).isEqualTo(State.FAILING);

    World next = recovered();

    put(next.store, "b/b", SECOND);
    assertThat(next.store.awaitReplica(Progress.NONE).state()).isEqualTo(State.FOLLOWING);
  }

  @ParameterizedTest
  @ValueSource(booleans = {true, false})
  void aContainerThatIsLostBeforeItIsSentCostsTheReplicaNoOlderCopy(boolean isMissing)
      throws Exception {
    replication().set(ASYNC);
    put(world.store, "b/both", Samples.join(List.of(FIRST, SECOND)));
    byte[] part = Arrays.copyOf(FIRST, 5000);
    put(world.store, "b/part", part);
    replication().ship();
    List<Path> shipped = world.files(ACTIVE, ContainerKind.DATA);
    cutTheLink();
    assertFails(replication()::visitHead, Kind.UNAVAILABLE, "scripted");
    world.store.remove(List.of("b/both"));
    cleanAll(world.store, ACTIVE);
    Path copied =
        world.files(ACTIVE, ContainerKind.DATA).stream()
            .filter(file -> !shipped.contains(file))
            .findFirst()
            .orElseThrow();
    if (isMissing) {
      world.disk.loseFile(copied);
    } else {
      world.disk.flipByte(copied, 50);
    }
    replica.heal();

    assertFails(replication()::ship, Kind.UNAVAILABLE, "before it reached the replica");
    assertFails(replication()::tidy, Kind.UNAVAILABLE, "check --read-data --repair");
    World drill = world.beside(2);
    drill.recoverStore(true);
    assertSame(get(drill.store, "b/part"), part);

    world.store.check(CheckOptions.defaults().withReadData(true).withRepair(true), Progress.NONE);
    assertThat(replication().await(OperationControl.NONE).state()).isEqualTo(State.FOLLOWING);
  }

  @Test
  void aStoreThatWasTakenOverGetsNoUnitBackByTurningReplicationOff() throws Exception {
    replication().set(ASYNC);
    put(world.store, "b/a", FIRST);
    move(world.store, UNIT, "b/a");
    replication().ship();
    World next = world.beside(2);
    next.bucket.script((_, _) -> Fault.DENIED);
    next.recoverStore(false);
    next.bucket.heal();

    replication().turnOff();

    assertFails(() -> world.store.remove(List.of("b/a")), Kind.LOCKED, "read-only");
    assertFails(() -> cleanAll(world.store, UNIT), Kind.LOCKED, "left to another store");
    put(world.store, "b/own", SECOND);
    assertThat(next.engine().replication().takeOverUnits()).isEmpty();
    assertIntact(next.store, Map.of("b/a", FIRST));
  }

  @Test
  void afterARotationOnlyTheNewKeyOpensTheReplica() throws Exception {
    replication().set(SYNC);
    put(world.store, "b/a", FIRST);
    World withOldKey = world.beside(3);
    cutTheLink();
    assertThat(world.store.rotateKey().warnings())
        .anyMatch(line -> line.contains("the replica was not told"));
    replica.heal();

    assertThat(world.store.rotateKey().warnings()).isEmpty();

    assertFails(() -> withOldKey.recoverStore(true), Kind.WRONG_KEY, "does not open the replica");
    assertIntact(recovered().store, Map.of("b/a", FIRST));
  }

  @Test
  void theReplicaServesAndHealsALostContainer() throws Exception {
    replication().set(SYNC);
    put(world.store, "b/a", FIRST);
    List<Path> files = world.files(ACTIVE, ContainerKind.DATA);
    world.disk.loseFile(files.getFirst());
    world.disk.flipByte(files.getLast(), 100);
    world.flipEveryCopyOfEachTree();

    assertSame(get(world.store, "b/a"), FIRST);
    assertThat(world.store.scrub(ScrubOptions.defaults(), Progress.NONE).repaired()).isNotEmpty();

    cutTheLink();
    assertSame(get(world.store, "b/a"), FIRST);
    assertThat(world.files(ACTIVE, ContainerKind.DATA)).isEqualTo(files);
  }

  @Test
  void aRepairGivesUpNothingThatAReplicaOutOfReachMayHave() throws Exception {
    replication().set(SYNC);
    put(world.store, "b/a", FIRST);
    world.disk.loseFile(world.files(ACTIVE, ContainerKind.DATA).getFirst());
    cutTheLink();

    CheckReport report = world.store.check(CheckOptions.defaults().withRepair(true), Progress.NONE);
    assertThat(report.damagedObjects()).containsExactly("b/a");
    assertThat(report.problems())
        .anyMatch(line -> line.contains("could not be mended from the replica"));

    replica.heal();
    assertIntact(world.store, Map.of("b/a", FIRST));
  }

  @ParameterizedTest
  @ValueSource(strings = {"data/.*", "tree/.*", "meta/.*", "log/.*", "snapshot/.*"})
  void aCheckMendsTheReplica(String keys) throws Exception {
    replication().set(SYNC);
    put(world.store, "b/a", FIRST);
    world.diskOf(REPLICA).flipByte(Path.of("/" + inReplica(keys).getFirst()), 30);
    assertThat(replication().drill(100, OperationControl.NONE).isIntact()).isFalse();

    CheckReport report = checkData(world.store);

    assertThat(report.isIntact()).as("%s", report).isTrue();
    assertThat(report.repaired()).singleElement().asString().startsWith("replica: ");
    assertThat(replication().drill(100, OperationControl.NONE).isIntact()).isTrue();
    assertThat(world.disk.list(world.directory)).noneMatch(file -> file.endsWith("drill"));
  }
}
