package io.tiersift.engine.internal.copy;

import io.tiersift.cloud.recipe.RegionStream;
import io.tiersift.engine.CleanReport.Way;
import io.tiersift.engine.internal.catalog.DamageRecord;
import io.tiersift.engine.internal.container.Chunk;
import io.tiersift.engine.internal.container.ChunkPacker;
import io.tiersift.engine.internal.container.Clusters;
import io.tiersift.engine.internal.container.ContainerStore;
import io.tiersift.engine.internal.container.NewContainers;
import io.tiersift.engine.internal.container.Region;
import io.tiersift.engine.internal.domain.ChunkReader;
import io.tiersift.engine.internal.domain.Domain;
import io.tiersift.engine.internal.task.Failures;
import io.tiersift.engine.internal.task.Phases;
import io.tiersift.format.ChunkList;
import io.tiersift.format.Extent;
import io.tiersift.format.Reference;
import java.io.IOException;
import java.util.List;

/**
 * Splits a unit's regions here. It downloads only those of which the active tier lacks a live
 * chunk.
 */
record WanRepacker(Domain domain, ContainerStore via, Domain active, Means means) {
  private static final int WINDOW_BYTES = 16 << 20;

  void copy(Routing routing, Clusters clusters, NewContainers out, Phases phases)
      throws IOException {
    List<Survivor> survivors = routing.of(Way.COPY_CHUNKS_OVER_WAN);
    List<Extent> downloads =
        survivors.stream()
            .filter(survivor -> !routing.isInActiveTier(survivor))
            .map(survivor -> survivor.region().extent())
            .toList();
    means.spend(downloads.stream().mapToLong(Extent::length).sum());
    ChunkReader local = new ChunkReader(active);
    try (ChunkPacker packer = domain.newPacker(out, clusters);
        RegionStream downloaded =
            new RegionStream(via.home(), downloads, 0, WINDOW_BYTES, domain.env().io())) {
      for (Survivor survivor : survivors) {
        Region region = survivor.region();
        byte[] plain = new byte[region.chunks().plainBytes()];
        if (routing.isInActiveTier(survivor)) {
          survivor.pack(fromActiveTier(survivor, local, plain), packer);
        } else {
          survivor.pack(openNext(downloaded, region, plain), packer);
        }
        if (region.index() == 0) {
          phases.advance(0);
        }
      }
      packer.flush();
    }
  }

  private byte[] openNext(RegionStream downloaded, Region region, byte[] plain) throws IOException {
    try {
      RegionStream.View sealed = downloaded.next();
      return via.open(region, sealed.bytes(), region.offset() - sealed.at(), plain);
    } catch (IOException e) {
      Failures.requireDamage(e);
      // One request covers several regions, so only this one is sure to be affected.
      via.damage()
          .add(
              region.table(),
              DamageRecord.ofRegions(
                  region.index(), region.index() + 1, String.valueOf(e.getMessage())));
      throw e;
    }
  }

  /** Nothing holds those chunks, so a clean of the active tier may have taken them since. */
  private byte[] fromActiveTier(Survivor survivor, ChunkReader local, byte[] plain)
      throws IOException {
    ChunkList chunks = survivor.region().chunks();
    try {
      for (int i : survivor.kept().stream().toArray()) {
        Chunk chunk = local.read(new Reference(0, chunks.fingerprint(i), chunks.length(i)));
        System.arraycopy(chunk.buffer(), chunk.offset(), plain, chunks.offset(i), chunks.length(i));
      }
      return plain;
    } catch (IOException e) {
      Failures.requireDamage(e);
      means.spend(survivor.region().sealedBytes());
      return via.readRegion(survivor.region());
    }
  }
}
