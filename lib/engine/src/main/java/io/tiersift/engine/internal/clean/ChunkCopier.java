package io.tiersift.engine.internal.clean;

import static java.util.Objects.requireNonNull;

import io.tiersift.engine.internal.container.Chunk;
import io.tiersift.engine.internal.container.ChunkPacker;
import io.tiersift.engine.internal.container.NewContainers;
import io.tiersift.engine.internal.container.Region;
import io.tiersift.engine.internal.container.RegionScan;
import io.tiersift.engine.internal.domain.Domain;
import io.tiersift.format.RegionEntry;
import java.io.IOException;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.Collection;
import java.util.List;

/**
 * Copies live chunks into new regions. It needs the key, and containers that can be read locally.
 */
final class ChunkCopier implements Copier {
  private final Domain domain;

  ChunkCopier(Domain domain) {
    this.domain = domain;
  }

  @Override
  public void copy(Survivors survivors, NewContainers out) throws IOException {
    try (ChunkPacker packer = domain.newPacker(out)) {
      scan(
          survivors.kept().keySet(),
          (region, plain) ->
              pack(region, plain, requireNonNull(survivors.kept().get(region)), packer));
      packer.flush();
    }
    List<Region> toVerify = new ArrayList<>(survivors.reliedOn().keySet());
    for (NewContainers.Written written : out.finish()) {
      toVerify.addAll(Region.allOf(written.table()));
    }
    // Opening a region verifies each of its chunks.
    scan(toVerify, (_, _) -> {});
  }

  private static void pack(Region region, byte[] plain, BitSet kept, ChunkPacker packer)
      throws IOException {
    RegionEntry entry = region.entry();
    for (int chunk = kept.nextSetBit(0); chunk >= 0; chunk = kept.nextSetBit(chunk + 1)) {
      packer.add(
          entry.level(),
          entry.lane(),
          entry.chunks().fingerprint(chunk),
          Chunk.in(plain, entry.chunks(), chunk));
    }
  }

  private void scan(Collection<Region> regions, RegionScan.Visitor visitor) throws IOException {
    try (RegionScan scan =
        domain.newScan(
            damage -> {
              throw damage;
            })) {
      for (List<Region> ofOneContainer : Survivors.byContainer(regions)) {
        scan.add(ofOneContainer, visitor);
      }
      scan.finish();
    }
  }
}
