package io.tiersift.engine.internal.gc.copy;

import static java.util.Objects.requireNonNull;

import io.tiersift.engine.CleanReport.Way;
import io.tiersift.engine.internal.chunks.container.Chunk;
import io.tiersift.engine.internal.chunks.container.ChunkPacker;
import io.tiersift.engine.internal.chunks.container.Clusters;
import io.tiersift.engine.internal.chunks.container.DeltaChunk;
import io.tiersift.engine.internal.chunks.container.NewContainers;
import io.tiersift.engine.internal.chunks.container.Region;
import io.tiersift.engine.internal.chunks.container.RegionScan;
import io.tiersift.engine.internal.chunks.domain.ChunkReader;
import io.tiersift.engine.internal.chunks.domain.DomainWriter;
import io.tiersift.format.Lane;
import java.io.IOException;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.Collection;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;

/** Packs live chunks into new regions, for containers that can be read from local disk. */
record LocalRepacker(DomainWriter writer) {
  void copy(RegionsByWay routing, Clusters clusters, NewContainers out) throws IOException {
    Map<Region, LiveRegion> liveRegions = new LinkedHashMap<>();
    routing
        .of(Way.COPY_CHUNKS)
        .forEach(liveRegion -> liveRegions.put(liveRegion.region(), liveRegion));
    ChunkReader bases = writer.reader().newChunkReader();
    try (ChunkPacker packer = writer.newPacker(out, clusters)) {
      scan(
          liveRegions.keySet(),
          (region, plain) ->
              expand(requireNonNull(liveRegions.get(region)), plain, routing, bases, packer)
                  .pack(plain, packer));
      packer.flush();
    }
    List<Region> toVerify = new ArrayList<>(routing.reliedOn().keySet());
    for (NewContainers.Written written : out.finish()) {
      toVerify.addAll(Region.allOf(written.table()));
    }
    // Opening a region verifies each of its chunks.
    scan(toVerify, (_, _) -> {});
  }

  /**
   * Packs the deltas that are to be expanded as whole chunks, and returns the rest of the region.
   */
  private static LiveRegion expand(
      LiveRegion live, byte[] plain, RegionsByWay routing, ChunkReader reader, ChunkPacker packer)
      throws IOException {
    Region region = live.region();
    if (!region.holdsDeltas()) {
      return live;
    }
    BitSet rest = (BitSet) live.kept().clone();
    for (int i : live.kept().stream().toArray()) {
      if (!routing.expands(region, i)) {
        continue;
      }
      DeltaChunk delta = DeltaChunk.in(plain, region.chunks(), i);
      Chunk whole = reader.rebuildIfBasesAreWhole(delta, region);
      // With a damaged base it stays a delta, which a mend of that base heals.
      if (whole != null) {
        packer.add(0, Lane.DATA, delta.fingerprint(), whole);
        rest.clear(i);
      }
    }
    return new LiveRegion(region, rest, live.newer());
  }

  private void scan(Collection<Region> regions, RegionScan.Visitor visitor) throws IOException {
    try (RegionScan scan =
        writer
            .reader()
            .newScan(
                damage -> {
                  throw damage;
                })) {
      for (List<Region> ofOneContainer : Region.byContainer(regions)) {
        scan.add(ofOneContainer, visitor);
      }
      scan.finish();
    }
  }
}
