package io.tiersift.engine;

import static io.tiersift.engine.testing.Samples.noise;
import static io.tiersift.engine.testing.StoreCalls.assertFails;
import static io.tiersift.engine.testing.StoreCalls.assertIntact;
import static io.tiersift.engine.testing.StoreCalls.assertSame;
import static io.tiersift.engine.testing.StoreCalls.cleanAll;
import static io.tiersift.engine.testing.StoreCalls.get;
import static io.tiersift.engine.testing.StoreCalls.move;
import static io.tiersift.engine.testing.StoreCalls.names;
import static io.tiersift.engine.testing.StoreCalls.put;
import static io.tiersift.engine.testing.World.ACTIVE;
import static io.tiersift.engine.testing.World.REPLICA;
import static io.tiersift.engine.testing.World.REPLICA_URL;
import static io.tiersift.engine.testing.World.UNIT;
import static org.assertj.core.api.Assertions.assertThat;

import io.tiersift.api.engine.IncomingObject;
import io.tiersift.api.engine.MultipartUploads;
import io.tiersift.api.engine.ObjectId;
import io.tiersift.api.engine.OperationControl;
import io.tiersift.api.engine.Precondition;
import io.tiersift.api.engine.ReplicaRecoveryReport;
import io.tiersift.api.engine.ReplicaSettings;
import io.tiersift.api.engine.WriteOptions;
import io.tiersift.engine.StoreException.Kind;
import io.tiersift.engine.internal.store.Recoveries;
import io.tiersift.engine.testing.FaultyBucket.Fault;
import io.tiersift.engine.testing.HostileDisk;
import io.tiersift.engine.testing.Power;
import io.tiersift.engine.testing.World;
import io.tiersift.format.ContainerKind;
import io.tiersift.io.disk.Disk;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class ReplicaRecoveryTest {
  private static final byte[] LOCAL = noise(1, 9000);
  private static final byte[] MOVED = noise(2, 9000);
  private static final Map<String, byte[]> BOTH = Map.of("b/local", LOCAL, "b/moved", MOVED);

  private final World world = World.opened(1);
  private final World next = world.beside(2);

  ReplicaRecoveryTest() throws IOException {
    world.store.setReplica(new ReplicaSettings(REPLICA_URL, ReplicaSettings.Mode.SYNC, 0, "vault"));
    put(world.store, "b/moved", MOVED);
    move(world.store, UNIT, "b/moved");
    cleanAll(world.store, ACTIVE);
    put(world.store, "b/local", LOCAL);
  }

  private Path lastEntry() throws IOException {
    return Path.of(
        "/"
            + world.keysIn(REPLICA).stream()
                .filter(key -> key.startsWith("log/"))
                .toList()
                .getLast());
  }

  @Test
  void bringsBackAllTiersOpenUploadsSettingsAndLocks() throws Exception {
    world.engine().documents().put("key/team", "its secret");
    MultipartUploads.Upload upload =
        world.engine().uploads().start(ObjectId.parse("b/parts"), Map.of());
    try (IncomingObject part = world.engine().objects().openIncoming("a part")) {
      part.write(MOVED, 0, 5000);
      part.commitPart(upload, 1, Map.of());
    }
    world.store.lockBucket("b", Duration.ofDays(9));

    ReplicaRecoveryReport report = next.recoverStore(false);

    assertThat(report.warnings()).isEmpty();
    assertThat(report.objects()).isEqualTo(2);
    assertIntact(next.store, BOTH);
    assertThat(next.store.stat("b/moved").tier()).isEqualTo(UNIT);
    assertThat(next.store.retentionLock("b")).isEqualTo(Duration.ofDays(9));
    assertThat(next.engine().documents().under("key/")).containsEntry("team", "its secret");
    MultipartUploads uploads = next.engine().uploads();
    uploads.complete(
        upload, uploads.parts(upload), new WriteOptions(Map.of(), Precondition.none(), false));
    assertSame(get(next.store, "b/parts"), Arrays.copyOf(MOVED, 5000));
    assertFails(
        () -> cleanAll(world.store, UNIT), Kind.CONFLICT, "another store has taken over unit");
    assertThat(next.events).noneMatch(event -> event.kind().isTrouble());
  }

  @Test
  void fetchesNoDataUntilItIsReadOrReturns() throws Exception {
    next.recoverStore(false);
    assertThat(next.buckets()).allMatch(bucket -> bucket.dataBytesRead() == 0);
    assertThat(next.store.replication().returningBytes()).isGreaterThan(LOCAL.length);

    assertSame(get(next.store, "b/local"), LOCAL);
    assertThat(next.files(ACTIVE, ContainerKind.DATA)).isEmpty();
    assertFails(next.store::turnReplicationOff, Kind.BUSY, "still only in its replica");
    assertFails(
        () -> next.store.setReplica(ReplicaSettings.at("s3://elsewhere")),
        Kind.BUSY,
        "replication wait");

    assertThat(next.store.awaitReplica(Progress.NONE).returningBytes()).isZero();
    next.store.turnReplicationOff();
    next.bucket(REPLICA).script((_, _) -> Fault.UNAVAILABLE);
    assertIntact(next.store, BOTH);
    next.assertNoOrphans(ACTIVE);
  }

  @Test
  void aReplicaWhoseVolumeIsNotMountedIsNotTakenForLostData() throws Exception {
    next.recoverStore(false);
    HostileDisk volume = world.diskOf(REPLICA);
    Map<Path, byte[]> contents = new HashMap<>();
    for (Path file : volume.filesUnder(Path.of("/"))) {
      contents.put(file, volume.read(file, 0, (int) volume.size(file)));
      volume.delete(file);
    }

    assertFails(
        () -> next.store.awaitReplica(Progress.NONE), Kind.UNAVAILABLE, "is its volume mounted?");
    next.store.check(CheckOptions.defaults().withRepair(true), Progress.NONE);

    for (Map.Entry<Path, byte[]> file : contents.entrySet()) {
      volume.write(file.getKey(), file.getValue(), Disk.Access.DEFAULT);
    }
    next.store.awaitReplica(Progress.NONE);
    next.store.check(CheckOptions.defaults(), Progress.NONE);
    assertIntact(next.store, BOTH);
  }

  @Test
  void aDrillChangesNothingInAnyBucketWhateverIsDoneWithIt() throws Exception {
    next.recoverStore(true);

    assertIntact(next.store, BOTH);
    put(next.store, "b/own", noise(3, 5000));
    next.store.remove(List.of("b/local"));
    cleanAll(next.store, ACTIVE);
    next.store.awaitReplica(Progress.NONE);
    next.engine().replication().tidy();
    assertFails(() -> next.store.remove(List.of("b/moved")), Kind.LOCKED, "read-only");
    assertFails(
        () -> next.store.setReplica(ReplicaSettings.at(REPLICA_URL)), Kind.LOCKED, "read-only");

    assertThat(next.buckets()).allMatch(bucket -> bucket.writes() == 0);
    put(world.store, "b/more", LOCAL);
  }

  @ParameterizedTest
  @CsvSource({"true, true", "true, false", "false, true", "false, false"})
  void aBadEntryStopsTheRecoveryAtTheLastWholeStateAndSaysSo(boolean isMissing, boolean isLast)
      throws Exception {
    put(world.store, "b/lost", noise(3, 100));
    Path bad = lastEntry();
    if (!isLast) {
      put(world.store, "b/after", noise(4, 100));
    }
    world.engine().replication().visitHead();
    if (isMissing) {
      world.diskOf(REPLICA).loseFile(bad);
    } else {
      world.diskOf(REPLICA).flipByte(bad, 40);
    }

    ReplicaRecoveryReport report = next.recoverStore(false);

    assertThat(report.isComplete()).isFalse();
    assertThat(report.warnings().getFirst())
        .contains(bad.getFileName().toString(), "stopped at the last whole state", "--accept-loss");
    assertThat(names(next.store)).containsExactly("b/local", "b/moved");
    assertFails(() -> cleanAll(next.store, ACTIVE), Kind.DAMAGED, "may be incomplete");
    assertFails(() -> put(world.store, "b/late", LOCAL), Kind.CONFLICT, "taken over");

    next.store.check(CheckOptions.defaults().withRepair(true).withAcceptLoss(true), Progress.NONE);
    put(next.store, "b/new", LOCAL);
    World third = next.beside(3);
    assertThat(third.recoverStore(false).warnings()).isEmpty();
    assertIntact(third.store, Map.of("b/local", LOCAL, "b/moved", MOVED, "b/new", LOCAL));
  }

  @Test
  void aDamagedSnapshotIsRefusedAndTheOwnerIsLeftAlone() throws Exception {
    for (String key : world.keysIn(REPLICA)) {
      if (key.startsWith("snapshot/")) {
        world.diskOf(REPLICA).flipByte(Path.of("/" + key), 40);
      }
    }

    assertFails(() -> next.recoverStore(false), Kind.DAMAGED, "the replica's snapshot is damaged");
    put(world.store, "b/more", LOCAL);
  }

  @Test
  void aUnitThatIsAheadOfTheReplicaIsOnlyRead() throws Exception {
    world.store.turnReplicationOff();
    move(world.store, UNIT, "b/local");

    ReplicaRecoveryReport report = next.recoverStore(false);

    assertThat(report.warnings()).anyMatch(line -> line.contains("unit unit has changed since"));
    assertThat(next.bucket.writes()).isZero();
    next.store.removeUnit(UNIT, Progress.NONE);
    next.store.recover(RecoverOptions.from(World.URL), Progress.NONE);
    assertSame(get(next.store, "b/moved"), MOVED);
  }

  @Test
  void aUnitOutOfReachIsTakenOverLater() throws Exception {
    next.bucket.script((_, _) -> Fault.DENIED);

    assertThat(next.recoverStore(false).warnings())
        .singleElement()
        .asString()
        .contains("when it is next used");
    assertSame(get(next.store, "b/local"), LOCAL);

    next.bucket.heal();
    assertThat(next.engine().replication().takeOverUnits()).isEmpty();
    assertIntact(next.store, BOTH);
    assertThat(next.events).noneMatch(event -> event.kind().isTrouble());
  }

  @Test
  void aRecoveryThatIsBrokenOffAtAnyStepLeavesNoEmptyStoreAndCanBeRunAgain() throws Exception {
    int broken = 0;
    for (int steps = 0; ; steps += 3, broken++) {
      World machine = world.beside(steps);
      Recoveries recoveries = new Recoveries(machine.directory, World.KEY, machine.env);
      machine.power.failAfter(steps);
      try {
        recoveries.storeIfLost(REPLICA_URL, "vault", OperationControl.NONE);
        break;
      } catch (Power.Failure e) {
        machine.crash();
      }
      recoveries.storeIfLost(REPLICA_URL, "vault", OperationControl.NONE);
      machine.open();
      assertIntact(machine.store, BOTH);
    }
    assertThat(broken).isGreaterThan(10);
  }

  @Test
  void onlyAnEmptyDirectoryIsRecoveredIntoAndOnlyFromItsOwnReplica() throws Exception {
    Recoveries intoEmpty = new Recoveries(next.directory, World.KEY, next.env);
    assertFails(
        () -> intoEmpty.storeIfLost(REPLICA_URL, "staging", OperationControl.NONE),
        Kind.CONFLICT,
        "is that of vault");
    assertThat(intoEmpty.storeIfLost("s3://empty", "vault", OperationControl.NONE)).isEmpty();
    next.bucket(REPLICA).script((_, _) -> Fault.UNAVAILABLE);
    assertFails(
        () -> intoEmpty.storeIfLost(REPLICA_URL, "vault", OperationControl.NONE),
        Kind.UNAVAILABLE,
        "scripted");

    assertThat(
            new Recoveries(world.directory, World.KEY, world.env)
                .storeIfLost(REPLICA_URL, "vault", OperationControl.NONE))
        .isEmpty();
    assertFails(() -> world.recoverStore(false), Kind.CONFLICT, "already has a store");
    assertFails(
        () -> world.store.recover(RecoverOptions.from(REPLICA_URL), Progress.NONE),
        Kind.CONFLICT,
        "new, empty directory");
    put(world.store, "b/more", LOCAL);
  }

  @Test
  void aUnitAloneWarnsOfEachBucketThatHadObjectsElsewhere() throws Exception {
    put(world.store, "other/a", LOCAL);
    put(world.store, "whole/a", MOVED);
    move(world.store, UNIT, "whole/a");

    RecoveryReport report =
        new Recoveries(next.directory, World.KEY, next.env)
            .unit(RecoverOptions.from(World.URL).withReadOnly(true), OperationControl.NONE);

    assertThat(report.warnings())
        .containsExactly(
            "bucket b had 1 of its 2 objects in other tiers, which this unit does not hold. If a backup tool keeps a repository there, it may be incomplete",
            "bucket other had 1 of its 1 objects in other tiers, which this unit does not hold");
  }
}
