package io.tiersift.engine.internal.chunks.index;

import io.tiersift.engine.internal.chunks.container.Chunk;
import io.tiersift.engine.internal.chunks.container.Container;
import io.tiersift.engine.internal.chunks.container.Region;
import io.tiersift.format.ContainerTable;
import io.tiersift.format.Fingerprint;
import org.jspecify.annotations.Nullable;

/** Says where one copy of a chunk is: its container, its region and its index in that region. */
public record ChunkLocation(long containerNumber, Region region, int chunk) {
  /** Finds a chunk in a container's table, or returns null if the container lacks it. */
  public static @Nullable ChunkLocation in(Container container, Fingerprint fingerprint) {
    ContainerTable.Slot slot = container.table().find(fingerprint);
    return slot == null
        ? null
        : new ChunkLocation(
            container.number(), new Region(container.table(), slot.region()), slot.chunk());
  }

  /** Picks the chunk out of its opened region. */
  public Chunk within(byte[] plain) {
    return Chunk.in(plain, region.chunks(), chunk);
  }
}
