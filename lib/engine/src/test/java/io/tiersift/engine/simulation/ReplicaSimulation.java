package io.tiersift.engine.simulation;

import static org.assertj.core.api.Assertions.assertThat;

import io.tiersift.api.engine.OperationControl;
import io.tiersift.api.engine.ReplicaRecoveryReport;
import io.tiersift.api.engine.ReplicaSettings;
import io.tiersift.api.engine.ReplicationStatus;
import io.tiersift.engine.CheckReport;
import io.tiersift.engine.StoreException;
import io.tiersift.engine.testing.FaultyBucket;
import io.tiersift.engine.testing.HostileDisk;
import io.tiersift.engine.testing.Power;
import io.tiersift.engine.testing.StoreCalls;
import io.tiersift.engine.testing.World;
import io.tiersift.format.journal.ContainerRecord;
import io.tiersift.io.task.IoRunnable;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.SplittableRandom;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.random.RandomGenerator;

/**
 * One seeded run of a replicated store. Its disk is lost after any step, it is paused at any
 * request to a bucket while another store takes over, and takeovers stall. The successor is a new
 * machine or a follower. Each state that is recovered must be one that the store really had, and no
 * older than its last promise.
 */
final class ReplicaSimulation {
  private static final int STEPS = 24;

  /** What a run has met. */
  enum Event {
    CRASH,
    LOST_DISK,
    DRILL,
    PAUSED_OWNER,
    STALLED_TAKEOVER,
    OVERTAKEN_TAKEOVER,
    HEALED_FILE,
    CRASHED_FOLLOWER,
    PAUSED_FOLLOWER,
    PROMOTED_FOLLOWER
  }

  private final RandomGenerator random;
  private final Workload workload;
  private final ReplicaSettings.Mode mode;
  private final List<String> trace = new ArrayList<>();
  private final List<Event> events = new ArrayList<>();
  private final List<ReplicatedSite> formerOwners = new ArrayList<>();
  private ReplicatedSite owner;
  private FollowingSite follower;
  private boolean hasWholeState;
  private boolean mayInterrupt;

  ReplicaSimulation(long seed, ReplicaSettings.Mode mode) {
    this.mode = mode;
    random = new SplittableRandom(seed);
    workload = new Workload(random);
    owner = siteOf(new World(seed, World.TINY), Map.of());
  }

  List<String> trace() {
    return trace;
  }

  List<Event> events() {
    return events;
  }

  private ReplicatedSite siteOf(World world, Map<String, byte[]> state) {
    ReplicatedSite site = new ReplicatedSite(world, state, workload, random, trace);
    world.beforeEachRequest(() -> meanwhile(site));
    return site;
  }

  void run() throws IOException {
    owner.restart();
    for (int i = random.nextInt(3) * 3; i > 0; i--) {
      owner.put();
    }
    for (int step = 0; step < STEPS; step++) {
      step();
      if (hasWholeState && random.nextInt(3) > 0) {
        follow();
      }
    }
    finish();
  }

  private void step() throws IOException {
    ReplicatedSite site = owner;
    site.weather.change();
    boolean hasCrashed = false;
    mayInterrupt = true;
    try {
      act(site);
    } catch (Power.Failure e) {
      note(Event.CRASH);
      site.world.crash();
      hasCrashed = true;
    }
    mayInterrupt = false;
    site.world.power.restore();
    if (!site.equals(owner)) {
      goOnAsFormerOwner(site, hasCrashed);
    } else if (hasWholeState && random.nextInt(hasCrashed ? 3 : 16) == 0) {
      note(Event.LOST_DISK);
      takeOver(false);
    } else if (hasCrashed) {
      site.restart();
    } else if (hasWholeState) {
      switch (random.nextInt(30)) {
        case 0 -> stallTakeover();
        case 1 -> damageAndHeal();
        case 2, 3 -> drill();
        default -> {}
      }
    }
  }

  /** Has the follower catch up. The owner may get far ahead while it waits for one request. */
  private void follow() throws IOException {
    if (follower == null) {
      follower = new FollowingSite(owner.world.beside(random.nextLong()), random, trace);
    }
    AtomicInteger requestsBeforePause = new AtomicInteger(random.nextInt(120));
    follower.world.beforeEachRequest(
        () -> {
          if (requestsBeforePause.getAndDecrement() == 0) {
            note(Event.PAUSED_FOLLOWER);
            workAndTrim();
          }
        });
    if (!follower.catchUp(owner.world)) {
      note(Event.CRASHED_FOLLOWER);
    }
  }

  private void act(ReplicatedSite site) throws IOException {
    if (site.replication().status().state() == ReplicationStatus.State.OFF) {
      site.attempt(
          "set the replica",
          () -> site.replication().set(ReplicaSettings.at(World.REPLICA_URL).withMode(mode)));
    } else {
      site.act();
    }
    hasWholeState |= site.replication().status().state() == ReplicationStatus.State.FOLLOWING;
  }

  /** Runs just before one of a store's requests reaches a bucket. */
  private void meanwhile(ReplicatedSite site) throws IOException {
    if (mayInterrupt
        && !site.isSettling()
        && hasWholeState
        && site.equals(owner)
        && random.nextInt(100) == 0) {
      mayInterrupt = false;
      if (random.nextBoolean()) {
        drill();
      } else {
        note(Event.PAUSED_OWNER);
        takeOver(false);
        workAndTrim();
      }
    }
  }

  /** Has the owner write, delete and trim all that it can. */
  private void workAndTrim() throws IOException {
    for (int i = 0; i < 3; i++) {
      owner.put();
      owner.ship();
    }
    owner.onAnyObject(name -> owner.move(name, World.UNIT));
    owner.onAnyObject(owner::remove);
    owner.clean(World.ACTIVE);
    owner.ship();
    owner.tidy();
  }

  /** A store that was taken over tries all that could harm its successor. */
  private void goOnAsFormerOwner(ReplicatedSite former, boolean hasCrashed) throws IOException {
    former.weather.calm();
    if (hasCrashed) {
      former.world.open();
    }
    List<IoRunnable> harms =
        new ArrayList<>(
            List.of(
                former::put,
                () -> former.clean(World.UNIT),
                () -> former.clean(World.ACTIVE),
                former::tidy,
                former::ship));
    Collections.shuffle(harms, random);
    for (IoRunnable harm : harms) {
      harm.run();
    }
    former.world.buckets().forEach(FaultyBucket::landDelayed);
    verifyOwner();
  }

  private void drill() throws IOException {
    note(Event.DRILL);
    World drill = owner.world.beside(random.nextLong());
    ReplicaRecoveryReport report = drill.recoverStore(true);
    assertThat(report.warnings()).isEmpty();
    var _ = owner.stateOf(drill.store);
    assertThat(drill.buckets()).allMatch(bucket -> bucket.writes() == 0);
  }

  /**
   * Promotes the follower or recovers on a new machine, which becomes the owner unless it is
   * overtaken.
   */
  private void takeOver(boolean stalls) throws IOException {
    ReplicatedSite first = owner;
    first.expectFence();
    FollowingSite promoted = random.nextInt(3) > 0 ? follower : null;
    if (promoted != null) {
      note(Event.PROMOTED_FOLLOWER);
      follower = null;
    }
    World next = promoted != null ? promoted.world : first.world.beside(random.nextLong());
    trace.add(next.name() + ": take over");
    AtomicInteger requestsBeforeStall = new AtomicInteger(stalls ? random.nextInt(30) : -1);
    next.beforeEachRequest(
        () -> {
          if (requestsBeforeStall.getAndDecrement() == 0) {
            whileTakeoverStalls();
          }
        });
    List<String> warnings;
    try {
      warnings =
          promoted != null ? promoted.promote(first.world) : next.recoverStore(false).warnings();
      requestsBeforeStall.set(-1);
      next.engine().replication().visitHead();
    } catch (StoreException e) {
      trace.add("  failed: " + e.getMessage());
      if (first.equals(owner) || e.kind() != StoreException.Kind.CONFLICT) {
        throw e;
      }
      note(Event.OVERTAKEN_TAKEOVER);
      verifyOwner();
      return;
    }
    assertThat(warnings).isEmpty();
    Map<String, byte[]> state = owner.stateOf(next.store);
    owner.handOver(state);
    formerOwners.add(owner);
    owner = siteOf(next, state);
  }

  private void stallTakeover() throws IOException {
    note(Event.STALLED_TAKEOVER);
    ReplicatedSite first = owner;
    first.weather.calm();
    takeOver(true);
    goOnAsFormerOwner(first, false);
  }

  private void whileTakeoverStalls() throws IOException {
    if (random.nextBoolean()) {
      takeOver(false);
      owner.expectFence();
    }
    workAndTrim();
  }

  /** Damages a container on the disk or in the replica, which the other copy must heal. */
  private void damageAndHeal() throws IOException {
    World world = owner.world;
    owner.weather.calm();
    var _ = owner.replication().await(OperationControl.NONE);
    List<ContainerRecord> listed =
        world.engine().tiers().reader(World.ACTIVE).containers().all().toList();
    if (listed.isEmpty()) {
      return;
    }
    note(Event.HEALED_FILE);
    String key = listed.get(random.nextInt(listed.size())).id().key();
    boolean isLocal = random.nextBoolean();
    HostileDisk disk = isLocal ? world.disk : world.diskOf(World.REPLICA);
    Path file = (isLocal ? world.directory.resolve(World.ACTIVE) : Path.of("/")).resolve(key);
    if (random.nextBoolean()) {
      disk.loseFile(file);
    } else {
      disk.flipByte(file, random.nextInt((int) disk.size(file)));
    }
    if (random.nextBoolean()) {
      var _ = owner.stateOf(world.store);
    }
    CheckReport report = StoreCalls.checkData(world.store);
    assertThat(report.isIntact()).as("%s", report).isTrue();
    assertThat(report.repaired()).isNotEmpty();
  }

  /** The owner has all its objects, and neither it nor its replica needs any mending. */
  private void verifyOwner() throws IOException {
    assertThat(StoreCalls.names(owner.world.store))
        .containsExactlyElementsOf(owner.state().keySet());
    CheckReport report = StoreCalls.checkData(owner.world.store);
    assertThat(report.isIntact() && report.repaired().isEmpty()).as("%s", report).isTrue();
  }

  /** Loses the disk once more, and then sees that all space in the replica returns. */
  private void finish() throws IOException {
    owner.weather.calm();
    while (!hasWholeState) {
      act(owner);
    }
    owner.world.buckets().forEach(FaultyBucket::landDelayed);
    if (mode == ReplicaSettings.Mode.ASYNC) {
      owner.ship();
    }
    note(Event.LOST_DISK);
    takeOver(false);
    formerOwners.forEach(former -> former.world.buckets().forEach(FaultyBucket::landDelayed));
    var _ = owner.replication().await(OperationControl.NONE);
    verifyOwner();
    World world = owner.world;
    world.store.remove(List.copyOf(owner.state().keySet()));
    var _ = StoreCalls.cleanAll(world.store, World.ACTIVE);
    owner.replication().tidy();
    assertThat(world.keysIn(World.REPLICA)).noneMatch(key -> key.matches("(data|tree|meta)/.*"));
  }

  private void note(Event event) {
    trace.add(event.name());
    events.add(event);
  }
}
