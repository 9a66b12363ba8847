package io.tiersift.engine.internal.gc.layout;

import io.tiersift.engine.internal.env.Settings;
import java.util.ArrayList;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.TreeMap;
import java.util.stream.Collectors;

/**
 * Cuts the order of {@link Ownership} places into clusters. It prefers to cut between chunks that
 * will die at different times.
 */
final class ClusterCuts {
  // A smaller cluster would not fill its regions, which compress the worse for it.
  private static final int LEAST_REGIONS = 2;

  private final long leastChunks;
  private final List<Long> cuts = new ArrayList<>();
  private long openChunks;

  private ClusterCuts(long leastChunks) {
    this.leastChunks = leastChunks;
  }

  /**
   * Returns the place at which each cluster after the first begins. It makes at most {@code most}
   * clusters.
   */
  static long[] of(NavigableMap<Long, Integer> chunksByPlace, Settings settings, int most) {
    Collection<List<Map.Entry<Long, Integer>>> byDeath =
        chunksByPlace.entrySet().stream()
            .collect(
                Collectors.groupingBy(
                    place -> Ownership.expiryGroupOf(place.getKey()),
                    TreeMap::new,
                    Collectors.toList()))
            .values();
    for (long least = (long) LEAST_REGIONS * settings.regionBytes() / settings.chunkBytes();
        ;
        least += 1 + least / 2) {
      ClusterCuts attempt = new ClusterCuts(least);
      byDeath.forEach(attempt::add);
      if (attempt.cuts.size() < most) {
        return attempt.cuts.stream().mapToLong(Long::longValue).toArray();
      }
    }
  }

  private void add(List<Map.Entry<Long, Integer>> dyingTogether) {
    long left = dyingTogether.stream().mapToLong(Map.Entry::getValue).sum();
    if (openChunks >= leastChunks || (openChunks > 0 && left >= leastChunks)) {
      cutBefore(dyingTogether.getFirst().getKey());
    }
    for (Map.Entry<Long, Integer> place : dyingTogether) {
      if (openChunks >= leastChunks && left >= leastChunks) {
        cutBefore(place.getKey());
      }
      openChunks += place.getValue();
      left -= place.getValue();
    }
  }

  private void cutBefore(long place) {
    cuts.add(place);
    openChunks = 0;
  }
}
