package io.tiersift.engine.internal.check;

import io.tiersift.engine.internal.catalog.ContainerRecord;
import io.tiersift.engine.internal.container.Region;
import io.tiersift.engine.internal.index.Location;
import io.tiersift.format.ContainerId;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;

/** What a check has found wrong with the containers of one domain. */
final class Damage {
  // Sorted by container, so that a report does not depend on timing.
  private final Map<String, String> problems = new TreeMap<>();
  private final Set<Region> lostRegions = new HashSet<>();
  private final Set<Long> lostTables = new HashSet<>();

  /** Keeps the first problem of each container, since the rest tend to follow from it. */
  synchronized void report(ContainerId container, String problem) {
    problems.putIfAbsent(container.key(), problem);
  }

  synchronized void loseRegion(Region region) {
    lostRegions.add(region);
  }

  synchronized void loseTable(ContainerRecord container) {
    lostTables.add(container.number());
  }

  synchronized boolean isLost(Location copy) {
    return lostRegions.contains(copy.region()) || lostTables.contains(copy.containerNumber());
  }

  synchronized List<String> problems() {
    return List.copyOf(problems.values());
  }
}
