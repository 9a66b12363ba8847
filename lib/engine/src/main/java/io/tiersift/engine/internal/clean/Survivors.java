package io.tiersift.engine.internal.clean;

import static java.util.Objects.requireNonNull;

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
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Collectors;

/**
 * What must be copied out of some condemned containers.
 *
 * @param kept the chunks to copy, by region, in order
 * @param reliedOn regions with the newer copies of live chunks that are not copied; each must be
 *     verified before the containers go
 */
record Survivors(Map<Region, BitSet> kept, Set<Region> reliedOn) {
  /** If {@code wholeRegions}, a region with one survivor is copied whole, and relies on nothing. */
  static Survivors of(Domain domain, List<Container> condemned, ChunkSet live, boolean wholeRegions)
      throws IOException {
    Survivors survivors = new Survivors(new LinkedHashMap<>(), new LinkedHashSet<>());
    for (Container container : condemned) {
      for (Region region : container.regions()) {
        BitSet kept = new BitSet();
        List<Region> newer = new ArrayList<>();
        for (int chunk = 0; chunk < region.chunks().size(); chunk++) {
          Fingerprint fingerprint = region.chunks().fingerprint(chunk);
          if (live.contains(fingerprint)) {
            Region newest = newestCopy(domain, container, fingerprint).region();
            if (newest.equals(region)) {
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
          survivors.reliedOn.addAll(newer);
        }
      }
    }
    return survivors;
  }

  private static Location newestCopy(Domain domain, Container holder, Fingerprint chunk)
      throws IOException {
    // Only ever deferring to a newer container keeps two copies from each relying on the other.
    for (long number : domain.containers().candidates(chunk)) {
      Container newer = number > holder.number() ? domain.containers().find(number) : null;
      Location copy = newer == null ? null : Location.in(newer, chunk);
      if (copy != null) {
        return copy;
      }
    }
    return requireNonNull(Location.in(holder, chunk));
  }

  /** Groups regions by their container, keeping their order. */
  static Collection<List<Region>> byContainer(Collection<Region> regions) {
    return regions.stream()
        .collect(Collectors.groupingBy(Region::container, LinkedHashMap::new, Collectors.toList()))
        .values();
  }
}
