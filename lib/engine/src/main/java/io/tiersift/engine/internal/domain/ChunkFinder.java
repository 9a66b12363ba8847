package io.tiersift.engine.internal.domain;

import io.tiersift.engine.internal.container.Container;
import io.tiersift.engine.internal.index.IndexedContainers;
import io.tiersift.engine.internal.index.KnownDamage;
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

  private enum Purpose {
    READING,
    /** Passes over the containers that a clean has condemned. */
    WRITING,
    /**
     * Also passes over all of a container that has lost chunks, since a move confirms whole
     * containers.
     */
    MOVING
  }

  private final IndexedContainers containers;
  private final Holds holds;
  private final Domain domain;
  private final KnownDamage damage;
  private final Purpose purpose;
  private final List<Container> recent = new ArrayList<>();
  private long generation;
  private boolean hasPassedLostCopy;

  private ChunkFinder(Domain domain, Purpose purpose) {
    this.domain = domain;
    damage = domain.damage();
    containers = domain.containers();
    holds = domain.holds();
    this.purpose = purpose;
  }

  public static ChunkFinder forReading(Domain domain) {
    return new ChunkFinder(domain, Purpose.READING);
  }

  static ChunkFinder forWriting(Domain domain) {
    return new ChunkFinder(domain, Purpose.WRITING);
  }

  static ChunkFinder forMoving(Domain domain) {
    return new ChunkFinder(domain, Purpose.MOVING);
  }

  /**
   * Whether the domain has a copy that is not known to be lost. Unlike {@link #find}, it misses
   * none.
   */
  public boolean has(Fingerprint chunk) throws IOException {
    return find(chunk) != null
        || containers.copies(chunk, _ -> {}).stream().anyMatch(copy -> !damage.isLost(copy));
  }

  /** Whether it has passed over a lost copy since the last call. */
  boolean takePassedLostCopy() {
    boolean passed = hasPassedLostCopy;
    hasPassedLostCopy = false;
    return passed;
  }

  /**
   * Returns a copy that is not known to be lost, or null. It can miss one that a clean is moving,
   * or whose table is damaged.
   */
  public @Nullable Location find(Fingerprint fingerprint) throws IOException {
    long current = holds.generation();
    if (generation != current) {
      generation = current;
      recent.clear();
    }
    for (int i = 0; i < recent.size(); i++) {
      Location location = Location.in(recent.get(i), fingerprint);
      if (location != null && !isUnfit(location)) {
        if (i > 0) {
          recent.addFirst(recent.remove(i));
        }
        return location;
      }
    }
    return findByIndex(fingerprint);
  }

  private boolean isUnfit(Location copy) {
    return purpose == Purpose.MOVING
        ? damage.hasLostChunks(copy.containerNumber())
        : damage.isLost(copy);
  }

  private @Nullable Location findByIndex(Fingerprint fingerprint) throws IOException {
    for (long number : containers.candidates(fingerprint)) {
      if (purpose != Purpose.READING && holds.isCondemned(number)) {
        continue;
      }
      try {
        Container container = containers.find(number);
        Location location = container == null ? null : Location.in(container, fingerprint);
        if (location != null && isUnfit(location)) {
          hasPassedLostCopy = true;
        } else if (location != null) {
          if (purpose != Purpose.READING
              && !domain.catalog().isComplete()
              && !domain.store().isCloud()) {
            // What the catalog has lost may be a clean that deleted this container.
            var _ = domain.store().readSealed(location.region());
          }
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
