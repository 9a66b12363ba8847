package io.tiersift.engine.internal.chunks.delta;

import io.tiersift.engine.internal.chunks.container.Region;
import io.tiersift.engine.internal.chunks.index.ChunkLocation;
import org.jspecify.annotations.Nullable;

/**
 * Finds the chunks that lie beside one in its container. They were mostly beside it in its backup
 * too.
 */
final class Neighbours {
  private Neighbours() {}

  static @Nullable ChunkLocation after(ChunkLocation chunk) {
    return beside(chunk, 1);
  }

  static @Nullable ChunkLocation before(ChunkLocation chunk) {
    return beside(chunk, -1);
  }

  private static @Nullable ChunkLocation beside(ChunkLocation chunk, int step) {
    Region own = chunk.region();
    if (chunk.chunk() + step >= 0 && chunk.chunk() + step < own.chunks().size()) {
      return new ChunkLocation(chunk.containerNumber(), own, chunk.chunk() + step);
    }
    for (int index = own.index() + step;
        index >= 0 && index < own.table().regions().size();
        index += step) {
      Region region = new Region(own.table(), index);
      if (region.chunks().hasSketches()) {
        return new ChunkLocation(
            chunk.containerNumber(), region, step > 0 ? 0 : region.chunks().size() - 1);
      }
    }
    return null;
  }
}
