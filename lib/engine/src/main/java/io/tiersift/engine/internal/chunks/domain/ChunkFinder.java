package io.tiersift.engine.internal.chunks.domain;

import io.tiersift.engine.internal.catalog.Catalog;
import io.tiersift.engine.internal.chunks.container.Container;
import io.tiersift.engine.internal.chunks.index.ChunkLocation;
import io.tiersift.engine.internal.chunks.index.IndexedContainers;
import io.tiersift.engine.internal.chunks.index.KnownDamage;
import io.tiersift.engine.internal.env.Failures;
import io.tiersift.format.Fingerprint;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.OptionalLong;
import org.jspecify.annotations.Nullable;

/**
 * Finds chunks for one stream. Neighbours in one backup are neighbours in the next, so the tables
 * that answered lately are asked first, and the index is seldom needed for a stored chunk.
 */
public final class ChunkFinder {
  private static final int RECENT_TABLES = 12;
  // Reading a table costs about as much as this many lookups in the index.
  private static final int LOOKUPS_PER_TABLE = 16;

  /** What the chunks are wanted for, which decides which copies are acceptable. */
  enum Purpose {
    READING,
    /** For deduplicating a write. It skips the containers that a clean has condemned. */
    WRITING,
    /**
     * For deduplicating a move. It also skips every container that has lost chunks, since a move
     * confirms whole containers by their checksums.
     */
    MOVING
  }

  private final IndexedContainers containers;
  private final Holds holds;
  private final Catalog catalog;
  private final KnownDamage damage;
  private final Purpose purpose;
  private final List<Container> recent = new ArrayList<>();
  private long generation;
  private boolean hasPassedLostCopy;
  private long lastGuess;
  private int sameGuesses;

  ChunkFinder(IndexedContainers containers, Holds holds, Catalog catalog, Purpose purpose) {
    this.containers = containers;
    this.holds = holds;
    this.catalog = catalog;
    this.purpose = purpose;
    damage = containers.damage();
  }

  /**
   * Whether the domain has a copy that is not known to be lost. Unlike {@link #find}, it misses
   * none.
   */
  public boolean has(Fingerprint chunk) throws IOException {
    return find(chunk) != null
        || containers.copies(chunk, _ -> {}).stream().anyMatch(copy -> !damage.isLost(copy));
  }

  /** Returns whether a lookup has skipped a lost copy since the last call, and resets that flag. */
  boolean takePassedLostCopy() {
    boolean passed = hasPassedLostCopy;
    hasPassedLostCopy = false;
    return passed;
  }

  /**
   * Returns a copy that is not known to be lost, or null. It can miss one that a clean is moving,
   * or whose table is damaged.
   */
  public @Nullable ChunkLocation find(Fingerprint fingerprint) throws IOException {
    ChunkLocation location = findInRecent(fingerprint);
    return location != null ? location : findByIndex(fingerprint);
  }

  /**
   * Returns the number of the container that most likely holds a chunk, which is good enough for an
   * estimate. It takes the index's word, so scattered chunks do not cost a table each.
   */
  public OptionalLong guessContainer(Fingerprint chunk) throws IOException {
    ChunkLocation location = findInRecent(chunk);
    if (location == null) {
      long[] candidates = containers.candidates(chunk);
      if (candidates.length == 1 && !isWorthItsTable(candidates[0])) {
        return containers.listing(candidates[0]) == null
            ? OptionalLong.empty()
            : OptionalLong.of(candidates[0]);
      }
      location = findByIndex(chunk);
    }
    return location == null ? OptionalLong.empty() : OptionalLong.of(location.containerNumber());
  }

  private boolean isWorthItsTable(long container) {
    sameGuesses = container == lastGuess ? sameGuesses + 1 : 1;
    lastGuess = container;
    return sameGuesses > LOOKUPS_PER_TABLE || damage.hasLostChunks(container);
  }

  private @Nullable ChunkLocation findInRecent(Fingerprint fingerprint) {
    long current = holds.generation();
    if (generation != current) {
      generation = current;
      recent.clear();
    }
    for (int i = 0; i < recent.size(); i++) {
      ChunkLocation location = ChunkLocation.in(recent.get(i), fingerprint);
      if (location != null && !isUnfit(location)) {
        if (i > 0) {
          recent.addFirst(recent.remove(i));
        }
        return location;
      }
    }
    return null;
  }

  private boolean isUnfit(ChunkLocation copy) {
    return purpose == Purpose.MOVING
        ? damage.hasLostChunks(copy.containerNumber())
        : damage.isLost(copy);
  }

  private @Nullable ChunkLocation findByIndex(Fingerprint fingerprint) throws IOException {
    for (long number : containers.candidates(fingerprint)) {
      if (purpose != Purpose.READING && holds.isCondemned(number)) {
        continue;
      }
      try {
        Container container = containers.find(number);
        ChunkLocation location =
            container == null ? null : ChunkLocation.in(container, fingerprint);
        if (location != null && isUnfit(location)) {
          hasPassedLostCopy = true;
        } else if (location != null) {
          if (purpose != Purpose.READING
              && !catalog.isComplete()
              && !containers.store().hasRemoteHome()) {
            // A lost transaction may be a clean that deleted this container, so make sure that it
            // can be read.
            var _ = containers.store().readSealed(location.region());
          }
          if (recent.size() == RECENT_TABLES) {
            recent.removeLast();
          }
          recent.addFirst(container);
          return location;
        }
      } catch (IOException e) {
        Failures.rethrowUnlessDamage(e);
      }
    }
    return null;
  }
}
