package io.tiersift.engine.internal.clean;

import io.tiersift.engine.internal.container.Container;
import io.tiersift.engine.internal.container.Region;
import io.tiersift.engine.internal.domain.Domain;
import io.tiersift.engine.internal.index.Location;
import io.tiersift.engine.internal.mark.ChunkSet;
import io.tiersift.format.Fingerprint;
import java.io.IOException;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.Collection;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Collectors;

/**
 * What must be copied out of some condemned containers.
 *
 * @param kept the chunks to copy, by region, in order
 * @param reliedOn regions with the newer copies of live chunks that are not copied, and their
 *     containers' numbers; each must be verified before the containers go
 * @param withDuplicates regions that are copied whole though another has some of their live chunks
 */
record Survivors(Map<Region, BitSet> kept, Map<Region, Long> reliedOn, Set<Region> withDuplicates) {
  /** If {@code wholeRegions}, a region with one survivor is copied whole, and relies on nothing. */
  static Survivors of(Domain domain, List<Container> condemned, ChunkSet live, boolean wholeRegions)
      throws IOException {
    Survivors survivors =
        new Survivors(new LinkedHashMap<>(), new LinkedHashMap<>(), new HashSet<>());
    for (Container container : condemned) {
      for (Region region : container.regions()) {
        BitSet kept = new BitSet();
        List<Location> newer = new ArrayList<>();
        for (int chunk = 0; chunk < region.chunks().size(); chunk++) {
          Fingerprint fingerprint = region.chunks().fingerprint(chunk);
          if (live.contains(fingerprint)) {
            Location newest = domain.containers().newestCopy(container, fingerprint);
            if (newest.region().equals(region)) {
              kept.set(chunk);
            } else {
              newer.add(newest);
            }
          }
        }
        if (!kept.isEmpty()) {
          survivors.kept.put(region, kept);
        }
        if (kept.isEmpty() || !wholeRegions) {
          newer.forEach(copy -> survivors.reliedOn.put(copy.region(), copy.containerNumber()));
        } else if (!newer.isEmpty()) {
          survivors.withDuplicates.add(region);
        }
      }
    }
    return survivors;
  }

  /** Groups regions by their container, keeping their order. */
  static Collection<List<Region>> byContainer(Collection<Region> regions) {
    return regions.stream()
        .collect(Collectors.groupingBy(Region::container, LinkedHashMap::new, Collectors.toList()))
        .values();
  }
}
