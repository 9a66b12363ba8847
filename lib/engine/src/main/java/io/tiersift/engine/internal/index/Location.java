package io.tiersift.engine.internal.index;

import io.tiersift.engine.internal.container.Chunk;
import io.tiersift.engine.internal.container.Container;
import io.tiersift.engine.internal.container.Region;
import io.tiersift.format.ContainerTable;
import io.tiersift.format.Fingerprint;
import org.jspecify.annotations.Nullable;

/** One copy of a chunk. */
public record Location(long containerNumber, Region region, int chunk) {
  /** Returns null if the container lacks the chunk. */
  public static @Nullable Location in(Container container, Fingerprint fingerprint) {
    ContainerTable.Slot slot = container.table().find(fingerprint);
    return slot == null
        ? null
        : new Location(
            container.number(), new Region(container.table(), slot.region()), slot.chunk());
  }

  /** Picks the chunk out of its opened region. */
  public Chunk within(byte[] plain) {
    return Chunk.in(plain, region.chunks(), chunk);
  }
}
