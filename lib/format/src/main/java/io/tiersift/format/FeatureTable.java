package io.tiersift.format;

import java.util.Arrays;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Finds the chunks of one container by the features of their sketches. */
final class FeatureTable {
  private static final long FREE = -1;

  // Each has a feature in its upper half, and the place of its first chunk in the lower.
  private final long[] entries;

  FeatureTable(List<RegionEntry> regions) {
    int sketches =
        regions.stream()
            .map(RegionEntry::chunks)
            .filter(ChunkList::hasSketches)
            .mapToInt(ChunkList::size)
            .sum();
    entries = new long[2 * Integer.highestOneBit(3 * sketches + 1)];
    Arrays.fill(entries, FREE);
    for (int region = 0; region < regions.size(); region++) {
      ChunkList chunks = regions.get(region).chunks();
      for (int chunk = 0; chunks.hasSketches() && chunk < chunks.size(); chunk++) {
        int place = region * ContainerTable.MAX_CHUNKS + chunk;
        add(Sketch.start(chunks.sketch(chunk)), place);
        add(Sketch.end(chunks.sketch(chunk)), place);
      }
    }
  }

  ContainerTable.@Nullable Slot find(int feature) {
    long entry = entries[indexOf(feature)];
    return entry == FREE
        ? null
        : new ContainerTable.Slot(
            (int) entry / ContainerTable.MAX_CHUNKS, (int) entry % ContainerTable.MAX_CHUNKS);
  }

  private void add(int feature, int place) {
    int index = indexOf(feature);
    if (entries[index] == FREE) {
      entries[index] = (long) feature << Integer.SIZE | place;
    }
  }

  /** Returns the index of a feature's entry, or of the free one that it would get. */
  private int indexOf(int feature) {
    int mask = entries.length - 1;
    int index = feature & mask;
    while (entries[index] != FREE && (int) (entries[index] >>> Integer.SIZE) != feature) {
      index = (index + 1) & mask;
    }
    return index;
  }
}
