package io.tiersift.engine.simulation;

import io.tiersift.engine.CleanOptions;
import io.tiersift.engine.testing.Samples;
import io.tiersift.engine.testing.World;
import java.util.ArrayList;
import java.util.List;
import java.util.random.RandomGenerator;
import java.util.stream.Stream;

/**
 * Few names and few distinct blocks, so that overwrites and returns from the dead are common. Half
 * the blocks come in one of a few editions, which differ in scattered bytes and so become deltas.
 */
final class Workload {
  private final RandomGenerator random;
  private final List<byte[]> blocks = new ArrayList<>();

  Workload(RandomGenerator random) {
    this.random = random;
    for (int i = 0; i < 14; i++) {
      blocks.add(
          i == 0 ? new byte[1500] : Samples.noise(random.nextLong(), random.nextInt(1, 1800)));
    }
  }

  String name() {
    return "b/" + random.nextInt(7);
  }

  byte[] content() {
    List<byte[]> parts = Stream.generate(this::block).limit(random.nextInt(13)).toList();
    return random.nextInt(5) == 0 ? Samples.tar(parts, random.nextInt(2)) : Samples.join(parts);
  }

  private byte[] block() {
    byte[] block = blocks.get(random.nextInt(blocks.size()));
    return random.nextBoolean() ? block : Samples.edited(block, random.nextInt(3), 120);
  }

  CleanOptions clean(String tier) {
    CleanOptions options =
        CleanOptions.of(tier)
            .withAll(random.nextBoolean())
            .withIncremental(random.nextInt(3) > 0)
            .withLayout(
                random.nextInt(4) == 0 ? CleanOptions.Layout.ARRIVAL : CleanOptions.Layout.OWNER);
    if (tier.equals(World.ACTIVE)) {
      return options;
    }
    boolean workers = random.nextInt(3) > 0;
    options =
        options
            .withChunkLevel(
                List.of(CleanOptions.ChunkLevel.values()).get(random.nextInt(workers ? 3 : 2)))
            .withWorkers(workers ? List.of("simulated") : List.of(), "token");
    return random.nextInt(3) == 0 ? options.withEgressBudget(random.nextInt(6000)) : options;
  }
}
