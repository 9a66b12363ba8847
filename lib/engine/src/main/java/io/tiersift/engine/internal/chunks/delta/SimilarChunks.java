package io.tiersift.engine.internal.chunks.delta;

import io.tiersift.engine.internal.chunks.container.Container;
import io.tiersift.engine.internal.chunks.index.ChunkLocation;
import io.tiersift.engine.internal.chunks.index.ContainerLookup;
import io.tiersift.engine.internal.env.Failures;
import io.tiersift.format.ContainerTable;
import io.tiersift.format.Sketch;
import java.io.IOException;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;

/**
 * Finds the stored chunks that a stream's new ones may resemble. It asks the tables that the stream
 * has lately met, through a duplicate or through the index's sample of sketches. For one thread.
 */
final class SimilarChunks {
  private static final int RECENT_TABLES = 24;
  // A chunk that has changed much may have an old base and a newer one.
  private static final int HITS_PER_FEATURE = 2;
  private static final long NOT_ASKED = -1;

  private record Recent(long number, ContainerTable table) {}

  private final ContainerLookup containers;
  private final List<Recent> recent = new ArrayList<>();
  private long lastContainer = NOT_ASKED;

  SimilarChunks(ContainerLookup containers) {
    this.containers = containers;
  }

  boolean knowsNoTable() {
    return recent.isEmpty();
  }

  /**
   * Notes the table of a stored chunk, and returns whether that chunk's neighbours may serve as
   * bases.
   */
  boolean meet(ChunkLocation stored) throws IOException {
    boolean mayServe =
        stored.region().chunks().hasSketches() && isOlderThanStream(stored.containerNumber());
    if (mayServe) {
      remember(stored.containerNumber(), stored.region().table());
    }
    return mayServe;
  }

  /** Notes the tables that the index names for a new chunk's sketch. */
  void meetTablesWith(long sketch) throws IOException {
    if (!Sketch.isSampled(sketch) || !isOlderThanStream(1)) {
      return;
    }
    for (long number : containers.similar(sketch, HITS_PER_FEATURE)) {
      try {
        Container container = isOlderThanStream(number) ? containers.find(number) : null;
        if (container != null) {
          remember(number, container.table());
        }
      } catch (IOException e) {
        Failures.rethrowUnlessDamage(e);
      }
    }
  }

  /**
   * Returns the chunks that share a feature with a sketch, those of the newest containers first.
   */
  List<ChunkLocation> find(long sketch) {
    List<ChunkLocation> found = new ArrayList<>();
    find(Sketch.start(sketch), found);
    find(Sketch.end(sketch), found);
    found.sort(Comparator.comparingLong(chunk -> -chunk.containerNumber()));
    return found;
  }

  private void find(int feature, List<ChunkLocation> found) {
    for (int i = 0, hits = 0; i < recent.size() && hits < HITS_PER_FEATURE; i++) {
      Recent known = recent.get(i);
      ContainerTable.Slot slot = known.table().findSimilar(feature);
      if (slot != null) {
        ChunkLocation hit = ChunkLocation.at(known.number(), known.table(), slot);
        hits++;
        if (!found.contains(hit)) {
          found.add(hit);
        }
      }
    }
  }

  /**
   * Similar chunks within one backup save about what their deltas' entries cost, and slow its
   * restore.
   */
  private boolean isOlderThanStream(long container) throws IOException {
    if (lastContainer == NOT_ASKED) {
      lastContainer = containers.lastNumber();
    }
    return container <= lastContainer;
  }

  private void remember(long number, ContainerTable table) {
    if (recent.isEmpty() || recent.getFirst().number() != number) {
      recent.removeIf(known -> known.number() == number);
      recent.addFirst(new Recent(number, table));
      if (recent.size() > RECENT_TABLES) {
        recent.removeLast();
      }
    }
  }
}
