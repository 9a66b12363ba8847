package io.tiersift.engine.internal.check;

import io.tiersift.engine.internal.catalog.ContainerRecord;
import io.tiersift.engine.internal.container.Region;
import io.tiersift.format.ContainerId;
import java.util.Comparator;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.function.BinaryOperator;

/** What a check has found wrong with the containers of one domain. Safe for use by many threads. */
final class Damage {
  /** How bad a container's state is, from the least. */
  enum Harm {
    /** A copy of its table is damaged, and another is whole. */
    TABLE_COPY,
    /** A copy of the container is damaged. Some or all of its regions may be whole. */
    REGIONS,
    /** Nothing says any more what it holds. */
    TABLE_LOST
  }

  // Sorted, so that a report and a repair do not depend on timing.
  private final Map<String, String> problems = new TreeMap<>();
  private final Map<ContainerRecord, Harm> harmed =
      new TreeMap<>(Comparator.comparingLong(ContainerRecord::number));
  private final Set<Region> lostRegions = new HashSet<>();

  /** Keeps the first problem of each file, since the rest tend to follow from it. */
  synchronized void report(ContainerId file, String problem) {
    problems.putIfAbsent(file.key(), problem);
  }

  synchronized void harm(ContainerRecord container, Harm harm) {
    harmed.merge(container, harm, BinaryOperator.maxBy(Comparator.naturalOrder()));
  }

  synchronized void loseRegion(Region region) {
    lostRegions.add(region);
  }

  synchronized boolean isLost(Region region) {
    return lostRegions.contains(region);
  }

  synchronized List<ContainerRecord> containersWith(Harm harm) {
    return harmed.entrySet().stream()
        .filter(entry -> entry.getValue() == harm)
        .map(Map.Entry::getKey)
        .toList();
  }

  synchronized List<String> problems() {
    return List.copyOf(problems.values());
  }
}
