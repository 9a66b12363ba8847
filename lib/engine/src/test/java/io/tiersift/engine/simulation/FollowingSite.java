package io.tiersift.engine.simulation;

import static org.assertj.core.api.Assertions.assertThat;

import io.tiersift.api.engine.OperationControl;
import io.tiersift.api.engine.ReplicationStatus;
import io.tiersift.api.unit.UnitUrl;
import io.tiersift.engine.internal.store.Follower;
import io.tiersift.engine.internal.tiering.replica.Takeover;
import io.tiersift.engine.testing.Power;
import io.tiersift.engine.testing.World;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.random.RandomGenerator;

/** One machine that follows a replica through crashes and faults of its own. */
final class FollowingSite {
  final World world;

  private final Weather weather;
  private final RandomGenerator random;
  private final List<String> trace;
  private Follower follower;

  FollowingSite(World world, RandomGenerator random, List<String> trace) {
    this.world = world;
    this.random = random;
    this.trace = trace;
    weather = new Weather(world, random);
  }

  /** Catches up as far as the weather allows. Returns false if the machine has crashed. */
  boolean catchUp(World owner) throws IOException {
    trace.add(world.name() + ": follow");
    world.pass(Duration.ofMinutes(random.nextInt(8)));
    if (follower == null) {
      weather.calm();
      world.takeKeyOf(owner);
    }
    weather.change();
    try {
      follower = follower == null ? world.follow() : follower;
      trace.add("  " + follower.catchUp(OperationControl.NONE));
    } catch (IOException e) {
      trace.add("  failed: " + e.getMessage());
      if (!weather.explains(String.valueOf(e.getMessage()))) {
        throw e;
      }
      world.power.restore();
      if (random.nextInt(4) == 0) {
        stop();
      }
    } catch (Power.Failure e) {
      crash();
      return false;
    } finally {
      world.power.restore();
    }
    assertThat(world.buckets()).allMatch(bucket -> bucket.writes() == 0);
    return true;
  }

  private void stop() throws IOException {
    weather.calm();
    if (follower != null) {
      follower.close();
    }
    follower = null;
  }

  private void crash() {
    trace.add("  crashed");
    world.crash();
    follower = null;
  }

  /**
   * Promotes the follower, perhaps only at the second try after a crash, and opens its store.
   * Returns the warnings.
   */
  List<String> promote(World owner) throws IOException {
    weather.calm();
    world.takeKeyOf(owner);
    List<String> warnings = new ArrayList<>();
    if (random.nextInt(3) == 0) {
      world.power.failAfter(random.nextInt(1 << random.nextInt(2, 8)));
    }
    try {
      follower = follower == null ? world.follow() : follower;
      warnings.addAll(follower.promote(OperationControl.NONE).warnings());
      world.power.restore();
    } catch (Power.Failure e) {
      crash();
      List<Path> files = world.disk.list(world.directory);
      if (!files.contains(world.directory.resolve("store"))
          || files.contains(world.directory.resolve("recovering"))) {
        warnings.addAll(world.follow().promote(OperationControl.NONE).warnings());
      }
    }
    world.open();
    warnings.addAll(world.engine().replication().takeOverUnits());
    if (world.engine().replication().status().state() == ReplicationStatus.State.FENCED) {
      throw Takeover.overtaken(UnitUrl.parse(World.REPLICA_URL));
    }
    return warnings;
  }
}
