package io.tiersift.engine.internal.gc.copy;

import static java.util.Objects.requireNonNull;

import io.tiersift.engine.CleanReport.Way;
import io.tiersift.engine.internal.chunks.container.ChunkPacker;
import io.tiersift.engine.internal.chunks.container.Clusters;
import io.tiersift.engine.internal.chunks.container.NewContainers;
import io.tiersift.engine.internal.chunks.container.Region;
import io.tiersift.engine.internal.chunks.container.RegionScan;
import io.tiersift.engine.internal.chunks.domain.DomainWriter;
import java.io.IOException;
import java.util.ArrayList;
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
    try (ChunkPacker packer = writer.newPacker(out, clusters)) {
      scan(
          liveRegions.keySet(),
          (region, plain) -> requireNonNull(liveRegions.get(region)).pack(plain, packer));
      packer.flush();
    }
    List<Region> toVerify = new ArrayList<>(routing.reliedOn().keySet());
    for (NewContainers.Written written : out.finish()) {
      toVerify.addAll(Region.allOf(written.table()));
    }
    // Opening a region verifies each of its chunks.
    scan(toVerify, (_, _) -> {});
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
