package io.tiersift.engine.internal.tiering.move;

import io.tiersift.engine.internal.chunks.container.ContainerStore;
import io.tiersift.engine.internal.chunks.container.Region;
import io.tiersift.engine.internal.env.Failures;
import io.tiersift.format.RegionId;
import io.tiersift.format.RegionLayout;
import io.tiersift.format.RegionSealer;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.random.RandomGenerator;

/**
 * Estimates how much smaller data gets when a move compresses it again, from a random sample of its
 * regions.
 */
final class CompressionSample {
  private static final int REGIONS = 128;

  private final RandomGenerator random;
  private final List<Region> sample = new ArrayList<>();
  private long offered;

  CompressionSample(RandomGenerator random) {
    this.random = random;
  }

  void offer(Region region) {
    long place = offered < REGIONS ? offered : random.nextLong(offered + 1);
    offered++;
    if (place == sample.size() && place < REGIONS) {
      sample.add(region);
    } else if (place < REGIONS) {
      sample.set((int) place, region);
    }
  }

  /**
   * Reads the sample, and returns its size at a level of compression as a share of its present
   * size.
   */
  double ratioAt(int compression, ContainerStore store) throws IOException {
    long before = 0;
    long after = 0;
    for (Region region : sample) {
      try {
        byte[] plain = store.readRegion(region);
        RegionLayout layout = RegionLayout.of(0, region.entry().lane(), region.chunks());
        after +=
            store
                .sealer()
                .keyOf(RegionSealer.Purpose.CHUNKS, RegionId.random(random))
                .seal(plain, plain.length, layout, compression)
                .length;
        before += region.sealedBytes();
      } catch (IOException e) {
        Failures.rethrowUnlessDamage(e);
      }
    }
    return before == 0 ? 1 : (double) after / (double) before;
  }
}
