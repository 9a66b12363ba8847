package io.tiersift.engine.internal.gc.copy;

import io.tiersift.engine.CleanReport.Way;
import io.tiersift.engine.internal.chunks.container.Region;
import io.tiersift.engine.internal.chunks.index.ChunkLocation;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.EnumMap;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeSet;

/** Lists the live regions of some containers by the way in which each is copied. */
public final class RegionsByWay {
  private final Map<Way, List<LiveRegion>> byWay = new EnumMap<>(Way.class);
  private final Map<Region, Long> reliedOn = new LinkedHashMap<>();
  private final Set<Region> inActiveTier = new HashSet<>();
  private final Set<Long> sources = new TreeSet<>();
  private final Map<Region, BitSet> expanded = new HashMap<>();
  private boolean copiesDuplicates;
  private boolean unpinsBases;

  public static boolean splits(Way way) {
    return way != Way.COPY_REGIONS && way != Way.COPY_REGIONS_BY_PROVIDER;
  }

  void add(LiveRegion liveRegion, Way way, boolean fromActiveTier) {
    if (!liveRegion.kept().isEmpty()) {
      byWay.computeIfAbsent(way, _ -> new ArrayList<>()).add(liveRegion);
    }
    if (fromActiveTier) {
      inActiveTier.add(liveRegion.region());
    }
    if (liveRegion.kept().isEmpty() || splits(way)) {
      liveRegion.newer().forEach(this::relyOn);
      unpinsBases |= liveRegion.region().holdsDeltas() && !liveRegion.newer().isEmpty();
    } else {
      copiesDuplicates |= !liveRegion.newer().isEmpty();
    }
  }

  private void relyOn(ChunkLocation copy) {
    reliedOn.put(copy.region(), copy.containerNumber());
    copy.bases().forEach(this::relyOn);
  }

  /** Has some deltas stored whole when they are copied. */
  public void expand(List<ChunkLocation> deltas) {
    deltas.forEach(
        delta -> expanded.computeIfAbsent(delta.region(), _ -> new BitSet()).set(delta.chunk()));
    unpinsBases |= !deltas.isEmpty();
  }

  boolean expands(Region region, int chunk) {
    BitSet chunks = expanded.get(region);
    return chunks != null && chunks.get(chunk);
  }

  /** Whether live deltas go away, so that a later mark may find their bases dead. */
  public boolean unpinsBases() {
    return unpinsBases;
  }

  void addSource(long containerNumber) {
    sources.add(containerNumber);
  }

  /** Returns the numbers of the containers that are copied from or relied on. */
  Set<Long> containerNumbers() {
    Set<Long> numbers = new TreeSet<>(sources);
    numbers.addAll(reliedOn.values());
    return numbers;
  }

  /** Returns the ways that have regions to copy, in the order of {@link Way}. */
  public Set<Way> ways() {
    return byWay.keySet();
  }

  public List<LiveRegion> of(Way way) {
    return byWay.getOrDefault(way, List.of());
  }

  /**
   * Returns the regions that hold the newer copies of live chunks that are not copied, each with
   * its container's number.
   */
  public Map<Region, Long> reliedOn() {
    return reliedOn;
  }

  /** Whether the active tier seems to have all that is kept of a region. */
  public boolean isInActiveTier(LiveRegion liveRegion) {
    return inActiveTier.contains(liveRegion.region());
  }

  /**
   * Whether some region is copied whole although a newer container has some of its chunks. The copy
   * then becomes the newest, and those chunks are dead in the other container.
   */
  public boolean copiesDuplicates() {
    return copiesDuplicates;
  }
}
