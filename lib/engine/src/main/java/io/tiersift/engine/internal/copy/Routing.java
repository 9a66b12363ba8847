package io.tiersift.engine.internal.copy;

import io.tiersift.engine.CleanReport.Way;
import io.tiersift.engine.internal.container.Region;
import java.util.ArrayList;
import java.util.EnumMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeSet;

/** The way of each survivor of some containers. */
public final class Routing {
  private final Map<Way, List<Survivor>> byWay = new EnumMap<>(Way.class);
  private final Map<Region, Long> reliedOn = new LinkedHashMap<>();
  private final Set<Region> inActiveTier = new HashSet<>();
  private final Set<Long> sources = new TreeSet<>();
  private boolean copiesDuplicates;

  public static boolean splits(Way way) {
    return way != Way.COPY_REGIONS && way != Way.COPY_REGIONS_BY_PROVIDER;
  }

  void add(Survivor survivor, Way way, boolean fromActiveTier) {
    if (!survivor.kept().isEmpty()) {
      byWay.computeIfAbsent(way, _ -> new ArrayList<>()).add(survivor);
    }
    if (fromActiveTier) {
      inActiveTier.add(survivor.region());
    }
    if (survivor.kept().isEmpty() || splits(way)) {
      survivor.newer().forEach(copy -> reliedOn.put(copy.region(), copy.containerNumber()));
    } else {
      copiesDuplicates |= !survivor.newer().isEmpty();
    }
  }

  void addSource(long containerNumber) {
    sources.add(containerNumber);
  }

  /** The containers that it reads or relies on. */
  Set<Long> containerNumbers() {
    Set<Long> numbers = new TreeSet<>(sources);
    numbers.addAll(reliedOn.values());
    return numbers;
  }

  /** In the order of {@link Way}. */
  public Set<Way> ways() {
    return byWay.keySet();
  }

  public List<Survivor> of(Way way) {
    return byWay.getOrDefault(way, List.of());
  }

  /**
   * The regions with the newer copies of live chunks that are not copied, and their containers'
   * numbers.
   */
  public Map<Region, Long> reliedOn() {
    return reliedOn;
  }

  /** Whether the active tier seems to have all that is kept of a region. */
  public boolean isInActiveTier(Survivor survivor) {
    return inActiveTier.contains(survivor.region());
  }

  /**
   * Whether a region is copied whole though another has some of its chunks, which are then dead
   * there.
   */
  public boolean copiesDuplicates() {
    return copiesDuplicates;
  }
}
