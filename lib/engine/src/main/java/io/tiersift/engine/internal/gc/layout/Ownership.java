package io.tiersift.engine.internal.gc.layout;

import io.tiersift.engine.internal.chunks.container.Clusters;
import io.tiersift.engine.internal.chunks.container.Container;
import io.tiersift.engine.internal.env.Settings;
import io.tiersift.format.Fingerprint;
import java.util.Arrays;
import java.util.Map;
import java.util.NavigableMap;
import java.util.TreeMap;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/**
 * Gives each chunk a <em>place</em>, a sort key that orders chunks: by source, then from the newest
 * owner back, then from the oldest owner on. Neighbours in it are needed by nearly the same
 * backups. For one thread.
 */
public final class Ownership {
  /** Knows no owner, and so keeps the order of arrival. */
  public static final Ownership UNKNOWN = new Ownership(new SignatureTable(0, 0, 0));

  private static final long NO_SORT_KEY = Long.MAX_VALUE;

  private final SignatureTable table;
  private final Map<Integer, Integer> counts;
  private final Sources sources;

  Ownership(SignatureTable table) {
    this.table = table;
    counts = table.counts();
    sources = new Sources(counts);
  }

  public boolean isKnown() {
    return !counts.isEmpty();
  }

  public long sortKeyOf(Fingerprint chunk) {
    return sortKeyOf(table.get(chunk));
  }

  /**
   * Returns the part of a place that is the same for all chunks that will die with the same backup.
   */
  public static long expiryGroupOf(long place) {
    return place >>> 16;
  }

  /**
   * Returns a container's place: the median of its regions' places, each taken from the region's
   * first chunk that has one.
   */
  public long sortKeyOf(Container container) {
    long[] places =
        container.regions().stream()
            .flatMapToLong(
                region ->
                    IntStream.range(0, region.chunks().size())
                        .mapToLong(i -> sortKeyOf(region.chunks().fingerprint(i)))
                        .filter(place -> place != NO_SORT_KEY)
                        .limit(1))
            .sorted()
            .toArray();
    return places.length == 0 ? NO_SORT_KEY : places[places.length / 2];
  }

  /** Clusters all the chunks whose owners were found. */
  public Clusters clusterAll(Settings settings) {
    NavigableMap<Long, Integer> byPlace = new TreeMap<>();
    counts.forEach((signature, chunks) -> byPlace.put(sortKeyOf(signature), chunks));
    return clustersOf(ClusterCuts.of(byPlace, settings, mostClusters(settings)));
  }

  public Clusters cluster(Stream<Fingerprint> chunks, Settings settings) {
    return cluster(chunks, settings, mostClusters(settings));
  }

  public Clusters cluster(Stream<Fingerprint> chunks, Settings settings, int most) {
    if (!isKnown()) {
      return Clusters.ONE;
    }
    NavigableMap<Long, Integer> byPlace = new TreeMap<>();
    chunks.forEach(chunk -> byPlace.merge(sortKeyOf(chunk), 1, Integer::sum));
    return clustersOf(ClusterCuts.of(byPlace, settings, most));
  }

  /** Returns how many clusters there is memory for, given that each can have two regions open. */
  private static int mostClusters(Settings settings) {
    return Math.clamp(settings.cleanMemoryBytes() / 16 / settings.regionBytes(), 2, 256);
  }

  private Clusters clustersOf(long[] cuts) {
    return cuts.length == 0
        ? Clusters.ONE
        : chunk -> {
          int found = Arrays.binarySearch(cuts, sortKeyOf(chunk));
          return found >= 0 ? found + 1 : ~found;
        };
  }

  private long sortKeyOf(int signature) {
    if (signature == Signature.NONE) {
      return NO_SORT_KEY;
    }
    int newest = Signature.newest(signature);
    return (long) (Signature.MAX_RANK - sources.newestOf(newest)) << 32
        | (long) (Signature.MAX_RANK - newest) << 16
        | Signature.oldest(signature);
  }
}
