package io.tiersift.engine.internal.gc.copy;

import io.tiersift.engine.CleanReport.Way;
import io.tiersift.engine.internal.chunks.container.Chunk;
import io.tiersift.engine.internal.chunks.container.ChunkPacker;
import io.tiersift.engine.internal.chunks.container.Clusters;
import io.tiersift.engine.internal.chunks.container.ContainerStore;
import io.tiersift.engine.internal.chunks.container.NewContainers;
import io.tiersift.engine.internal.chunks.container.Region;
import io.tiersift.engine.internal.chunks.domain.ChunkReader;
import io.tiersift.engine.internal.chunks.domain.DomainWriter;
import io.tiersift.engine.internal.chunks.index.ChunkLocation;
import io.tiersift.engine.internal.env.Failures;
import io.tiersift.engine.internal.env.Phases;
import io.tiersift.format.ChunkList;
import io.tiersift.format.Extent;
import io.tiersift.format.Reference;
import io.tiersift.recipe.RegionStream;
import java.io.IOException;
import java.util.List;

/**
 * Repacks the live chunks of a unit's regions in this process. It downloads a region only if the
 * active tier lacks one of its live chunks.
 */
record WanRepacker(
    DomainWriter writer,
    ContainerStore storeView,
    ChunkReader activeTier,
    CleanResources resources) {
  private static final int WINDOW_BYTES = 16 << 20;

  /**
   * Repacks the regions that are routed over the WAN. Returns false if that takes more downloads
   * than the budget allows.
   */
  boolean copy(RegionsByWay routing, Clusters clusters, NewContainers out, Phases phases)
      throws IOException {
    List<LiveRegion> liveRegions = routing.of(Way.COPY_CHUNKS_OVER_WAN);
    List<Extent> downloads =
        liveRegions.stream()
            .filter(liveRegion -> !routing.isInActiveTier(liveRegion))
            .map(liveRegion -> liveRegion.region().extent())
            .toList();
    if (!resources.trySpend(downloads.stream().mapToLong(Extent::length).sum())) {
      return false;
    }
    try (ChunkPacker packer = writer.newPacker(out, clusters);
        RegionStream downloaded =
            new RegionStream(
                storeView.home(), downloads, 0, WINDOW_BYTES, writer.reader().env().io())) {
      for (LiveRegion liveRegion : liveRegions) {
        Region region = liveRegion.region();
        byte[] plain = new byte[region.chunks().plainBytes()];
        if (!routing.isInActiveTier(liveRegion)) {
          openNext(downloaded, region, plain);
        } else if (!fillFromActiveTier(liveRegion, plain)) {
          if (!resources.trySpend(region.sealedBytes())) {
            return false;
          }
          plain = storeView.readRegion(region);
        }
        liveRegion.pack(plain, packer);
        if (region.index() == 0) {
          phases.allowStop();
        }
      }
      packer.flush();
      return true;
    }
  }

  private void openNext(RegionStream downloaded, Region region, byte[] plain) throws IOException {
    try {
      RegionStream.View sealed = downloaded.next();
      storeView.open(region, sealed.bytes(), region.offset() - sealed.at(), plain);
    } catch (IOException e) {
      Failures.rethrowUnlessDamage(e);
      // One request covers several regions, so only this one is sure to be affected.
      storeView.noteDamaged(region, e);
      throw e;
    }
  }

  /**
   * Reads the kept chunks from the active tier, if it still has them. Nothing holds them there, so
   * a clean may have taken them.
   */
  private boolean fillFromActiveTier(LiveRegion liveRegion, byte[] plain) throws IOException {
    ChunkList chunks = liveRegion.region().chunks();
    try {
      for (int i : liveRegion.kept().stream().toArray()) {
        ChunkLocation copy = activeTier.find(chunks.fingerprint(i));
        if (copy == null || !liveRegion.canBeFilledFrom(i, copy)) {
          return false;
        }
        Chunk chunk =
            chunks.areDeltas()
                ? activeTier.readDelta(copy).instructions()
                : activeTier.read(new Reference(0, chunks.fingerprint(i), chunks.length(i)));
        System.arraycopy(chunk.buffer(), chunk.offset(), plain, chunks.offset(i), chunks.length(i));
      }
      return true;
    } catch (IOException e) {
      Failures.rethrowUnlessDamage(e);
      return false;
    }
  }
}
