package io.tiersift.engine.internal.domain;

import io.tiersift.engine.internal.container.Container;
import io.tiersift.engine.internal.index.IndexedContainers;
import io.tiersift.engine.internal.index.Location;
import io.tiersift.engine.internal.task.Failures;
import io.tiersift.format.Fingerprint;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Finds chunks for one stream. Neighbours in one backup are neighbours in the next, so the tables
 * that answered lately are asked first, and the index is seldom needed for a stored chunk.
 */
public final class ChunkFinder {
  private static final int RECENT_TABLES = 12;

  private final IndexedContainers containers;
  private final Holds holds;
  private final boolean avoidsCondemned;
  private final List<Container> recent = new ArrayList<>();
  private long generation;

  private ChunkFinder(Domain domain, boolean avoidsCondemned) {
    containers = domain.containers();
    holds = domain.holds();
    this.avoidsCondemned = avoidsCondemned;
  }

  public static ChunkFinder forReading(Domain domain) {
    return new ChunkFinder(domain, false);
  }

  static ChunkFinder forWriting(Domain domain) {
    return new ChunkFinder(domain, true);
  }

  /** Returns a copy, or null. It can miss one that a clean is moving, or whose table is damaged. */
  public @Nullable Location find(Fingerprint fingerprint) throws IOException {
    long current = holds.generation();
    if (generation != current) {
      generation = current;
      recent.clear();
    }
    for (int i = 0; i < recent.size(); i++) {
      Location location = Location.in(recent.get(i), fingerprint);
      if (location != null) {
        if (i > 0) {
          recent.addFirst(recent.remove(i));
        }
        return location;
      }
    }
    return findByIndex(fingerprint);
  }

  private @Nullable Location findByIndex(Fingerprint fingerprint) throws IOException {
    for (long number : containers.candidates(fingerprint)) {
      if (avoidsCondemned && holds.isCondemned(number)) {
        continue;
      }
      try {
        Container container = containers.find(number);
        Location location = container == null ? null : Location.in(container, fingerprint);
        if (location != null) {
          if (recent.size() == RECENT_TABLES) {
            recent.removeLast();
          }
          recent.addFirst(container);
          return location;
        }
      } catch (IOException e) {
        Failures.requireDamage(e);
      }
    }
    return null;
  }
}
