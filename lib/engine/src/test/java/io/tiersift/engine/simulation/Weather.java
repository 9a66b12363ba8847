package io.tiersift.engine.simulation;

import io.tiersift.engine.testing.FaultyBucket;
import io.tiersift.engine.testing.FaultyBucket.Fault;
import io.tiersift.engine.testing.SimulatedWorkers.Conduct;
import io.tiersift.engine.testing.World;
import io.tiersift.io.task.IoRunnable;
import java.io.IOException;
import java.util.List;
import java.util.random.RandomGenerator;

/** The faults that come and go in one run. */
final class Weather {
  private static final List<Fault> FAULTS = List.of(Fault.values());

  private static final List<Conduct> CONDUCTS = List.of(Conduct.values());

  private final World world;
  private final RandomGenerator random;
  private boolean diskIsTight;

  Weather(World world, RandomGenerator random) {
    this.world = world;
    this.random = random;
  }

  void change() throws IOException {
    if (random.nextInt(3) == 0) {
      world.power.failAfter(random.nextInt(1 << random.nextInt(2, 9)));
    }
    switch (random.nextInt(40)) {
      case 0, 1 -> {
        int oneIn = random.nextInt(3, 40);
        FaultyBucket.Script script =
            (_, _) ->
                random.nextInt(oneIn) == 0 ? FAULTS.get(random.nextInt(FAULTS.size())) : Fault.NONE;
        world.buckets().forEach(bucket -> bucket.script(script));
      }
      case 2 -> {
        diskIsTight = true;
        world.disk.leaveFree(random.nextInt(2 * World.TINY.reserveBytes()));
      }
      case 3, 4, 5 -> world.buckets().forEach(FaultyBucket::landDelayed);
      case 11, 12, 13, 14 -> {
        world.workers.script(
            _ ->
                random.nextInt(3) == 0
                    ? CONDUCTS.get(random.nextInt(CONDUCTS.size()))
                    : Conduct.HONEST);
        world.bucket.join(List.of(FaultyBucket.Joining.values()).get(random.nextInt(3)));
      }
      case 17 -> world.disk.failAppends(random.nextInt(20), random.nextInt(1, 4));
      case 18 -> world.maps.failWrites(world.directory.resolve("catalog"), random.nextInt(1, 4));
      case 15, 16 -> world.workers.landLate();
      case 6, 7, 8, 9, 10 -> calm();
      default -> {}
    }
  }

  void calm() {
    diskIsTight = false;
    world.disk.failAppends(0, 0);
    world.maps.stopFailing();
    world.workers.script(_ -> Conduct.HONEST);
    world.bucket.join(FaultyBucket.Joining.WORKS);
    world.buckets().forEach(FaultyBucket::heal);
    world.disk.leaveFree(1L << 40);
  }

  /** Whether a failure names an injected fault. A reader may report one long after it was met. */
  boolean explains(String failure) {
    return failure.contains("scripted")
        || failure.contains("was reopened while it was being read")
        || (diskIsTight && failure.matches(".*(is full|too full|No space|room on the disk).*"));
  }

  void withCalmBucket(IoRunnable verification) throws IOException {
    FaultyBucket.Script script = world.bucket.heal();
    try {
      verification.run();
    } finally {
      world.bucket.script(script);
    }
  }
}
