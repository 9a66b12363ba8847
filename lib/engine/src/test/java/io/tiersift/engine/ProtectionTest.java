package io.tiersift.engine;

import static io.tiersift.engine.testing.StoreCalls.assertFails;
import static io.tiersift.engine.testing.StoreCalls.assertSame;
import static io.tiersift.engine.testing.StoreCalls.cleanAll;
import static io.tiersift.engine.testing.StoreCalls.get;
import static io.tiersift.engine.testing.StoreCalls.move;
import static io.tiersift.engine.testing.StoreCalls.put;
import static io.tiersift.engine.testing.VersionCalls.keepVersions;
import static io.tiersift.engine.testing.VersionCalls.versions;
import static io.tiersift.engine.testing.VersionCalls.write;
import static io.tiersift.engine.testing.World.ACTIVE;
import static io.tiersift.engine.testing.World.UNIT;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.tiersift.api.engine.ObjectId;
import io.tiersift.api.engine.StoreFacade;
import io.tiersift.api.engine.VersionInfo;
import io.tiersift.engine.testing.Samples;
import io.tiersift.engine.testing.World;
import io.tiersift.format.ContainerKind;
import java.io.IOException;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CancellationException;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

/**
 * What the simulation of versions leaves out: policies, the clock, damage and the retention lock.
 */
class ProtectionTest {
  private World world;
  private StoreFacade store;

  @BeforeEach
  void open() throws IOException {
    world = World.opened(1);
    world.pass(Duration.ofDays(1000));
    store = world.store;
  }

  @Test
  void policiesMoveOldVersionsAndExpireOnlyNames() throws Exception {
    keepVersions(store, "b", 30);
    write(store, "b/k", "old");
    write(store, "b/k", "new");
    world.pass(Duration.ofDays(10));
    store.apply(
        List.of(
            Policy.expire("b/", Duration.ofDays(5)),
            Policy.move("", Duration.ofDays(5), MoveOptions.to(UNIT))),
        Progress.NONE);
    assertThat(store.versions().list("", "", null))
        .extracting(VersionInfo::tier)
        .containsExactly("", UNIT, UNIT);
    assertFails(
        () -> store.removeUnit(UNIT, Progress.NONE), StoreException.Kind.CONFLICT, "old versions");

    world.pass(Duration.ofDays(21));
    cleanAll(store, UNIT);
    assertThat(versions(store)).containsExactly("b/k -*", "b/k new");
    world.pass(Duration.ofDays(10));
    cleanAll(store, UNIT);
    assertThat(versions(store)).isEmpty();
    assertThat(world.containerBytes(UNIT)).isZero();
  }

  @Test
  void aClockThatWasSetBackShortensNoProtection() throws Exception {
    keepVersions(store, "b", 30);
    world.pass(Duration.ofDays(100));
    write(store, "b/k", "good");
    world.pass(Duration.ofDays(-90));
    write(store, "b/k", "bad");
    world.pass(Duration.ofDays(91));
    cleanAll(store, ACTIVE);
    assertThat(versions(store)).containsExactly("b/k bad*", "b/k good");
  }

  @Test
  void theRetentionLockKeepsItsMeaningInABucketWithVersions() throws Exception {
    keepVersions(store, "b", 0);
    write(store, "b/k", "old");
    write(store, "b/k", "new");
    store.lockBucket("b", Duration.ofDays(1));
    assertFails(() -> write(store, "b/k", "newer"), StoreException.Kind.LOCKED, "retention lock");
    assertFails(() -> store.remove(List.of("b/k")), StoreException.Kind.LOCKED, "retention lock");
    for (VersionInfo version : store.versions().list("", "", null)) {
      assertFails(
          () -> store.versions().remove(version.id()),
          StoreException.Kind.LOCKED,
          "retention lock");
    }
  }

  @Test
  void aRepairNamesADamagedOldVersionAndKeepsItUntilItIsHealed() throws Exception {
    keepVersions(store, "b", 30);
    byte[] content = Samples.noise(1, 1500);
    put(store, "b/k", content);
    world.disk.delete(world.files(ACTIVE, ContainerKind.DATA).getFirst());
    write(store, "b/k", "new");
    ObjectId old = store.versions().list("", "", null).getLast().id();

    assertThat(
            store.check(CheckOptions.defaults().withRepair(true), Progress.NONE).damagedObjects())
        .containsExactly(old.toString());
    put(store, "c/again", content);
    assertSame(get(store.readingVersion(old), "b/k"), content);
  }

  @Test
  void anOverwriteThatLeavesAnOldVersionAsksForNoClean() throws Exception {
    keepVersions(store, "b", 0);
    write(store, "b/k", "old");
    write(store, "b/k", "new");
    store.remove(List.of("b/k"));
    assertThat(world.engine().cleaning().removals(ACTIVE)).isZero();
  }

  @Test
  void anUnfinishedCloneTakesNoWritesAndIsRemovedWithItsObjects() throws Exception {
    for (int i = 0; i < 40; i++) {
      write(store, "b/" + i, "content");
    }
    Progress stopping =
        (_, done, _) -> {
          if (done > 20) {
            throw new CancellationException();
          }
        };
    assertThatThrownBy(() -> store.buckets().cloneBucket("b", "c", null, stopping))
        .isInstanceOf(CancellationException.class);
    assertFails(() -> write(store, "c/k", "new"), StoreException.Kind.CONFLICT, "unfinished clone");
    assertThat(store.list("c/", "", 99)).isNotEmpty();
    store.buckets().remove("c");
    assertThat(store.list("", "", 99)).hasSize(40);
    assertFails(
        () -> store.buckets().cloneBucket("b", "b", null, Progress.NONE),
        StoreException.Kind.CONFLICT,
        "needs a new name");
  }

  @Test
  void theHistoryCannotBeReachedByItsEntriesNames() throws Exception {
    keepVersions(store, "b", 0);
    write(store, "b/k", "old");
    store.remove(List.of("b/k"));
    assertThat(store.list("~", "", 9)).isEmpty();
    assertThat(store.list("", "z", 9)).isEmpty();
    assertFails(
        () -> move(store, UNIT, "~b/"), StoreException.Kind.NOT_FOUND, "there is no object");
  }
}
