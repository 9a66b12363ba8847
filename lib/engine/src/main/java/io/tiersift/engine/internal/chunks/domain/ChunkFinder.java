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
import java.util.HashSet;
import java.util.List;
import java.util.OptionalLong;
import java.util.Set;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/**
 * Finds chunks for one stream. Neighbours in one backup are neighbours in the next, so the tables
 * that answered lately are asked first, and the index is seldom needed for a stored chunk.
 *
 * <p>A delta counts as a copy only if whole copies of its bases are found too. A dead delta may
 * have lost them to a clean, and any delta to damage.
 */
public final class ChunkFinder {
  private static final int RECENT_TABLES = 24;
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
    if (find(chunk) != null) {
      return true;
    }
    for (ChunkLocation copy : containers.copies(chunk, _ -> {})) {
      if (!damage.isLost(copy) && lackedBases(copy).isEmpty()) {
        return true;
      }
    }
    return false;
  }

  /** Returns the bases of a copy of which the domain has no whole copy, or only lost ones. */
  public List<Fingerprint> lackedBases(ChunkLocation copy) throws IOException {
    List<Fingerprint> lacked = new ArrayList<>();
    for (Fingerprint base : copy.neededBases()) {
      if (findWhole(base) == null
          && containers.copies(base, _ -> {}).stream()
              .allMatch(other -> other.isDelta() || damage.isLost(other))) {
        lacked.add(base);
      }
    }
    return lacked;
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
    ChunkLocation first = findAmong(fingerprint, _ -> true);
    if (first == null || !first.isDelta()) {
      return first;
    }
    Set<ChunkLocation> baseless = new HashSet<>();
    for (ChunkLocation copy = first;
        copy != null;
        copy = findAmong(fingerprint, other -> !baseless.contains(other))) {
      ChunkLocation usable = withBases(copy);
      if (usable != null) {
        return usable;
      }
      baseless.add(copy);
    }
    return null;
  }

  /** Finds a copy as {@link #find} does, but only one that is stored whole. */
  public @Nullable ChunkLocation findWhole(Fingerprint fingerprint) throws IOException {
    return findAmong(fingerprint, copy -> !copy.isDelta());
  }

  /** Returns a copy with the places of its bases, or null if one of those is not found. */
  public @Nullable ChunkLocation withBases(ChunkLocation copy) throws IOException {
    List<ChunkLocation> bases = new ArrayList<>(2);
    for (Fingerprint base : copy.neededBases()) {
      ChunkLocation whole = findWhole(base);
      if (whole == null) {
        return null;
      }
      bases.add(whole);
    }
    return copy.withBases(bases);
  }

  private @Nullable ChunkLocation findAmong(
      Fingerprint fingerprint, Predicate<ChunkLocation> wanted) throws IOException {
    ChunkLocation location = findInRecent(fingerprint, wanted);
    return location != null ? location : findByIndex(fingerprint, wanted);
  }

  /**
   * Returns the number of the container that most likely holds a chunk, which is good enough for an
   * estimate. It takes the index's word, so scattered chunks do not cost a table each.
   */
  public OptionalLong guessContainer(Fingerprint chunk) throws IOException {
    ChunkLocation location = findInRecent(chunk, _ -> true);
    if (location == null) {
      long[] candidates = containers.candidates(chunk);
      if (candidates.length == 1 && !isWorthItsTable(candidates[0])) {
        return containers.listing(candidates[0]) == null
            ? OptionalLong.empty()
            : OptionalLong.of(candidates[0]);
      }
      location = findByIndex(chunk, _ -> true);
    }
    return location == null ? OptionalLong.empty() : OptionalLong.of(location.containerNumber());
  }

  private boolean isWorthItsTable(long container) {
    sameGuesses = container == lastGuess ? sameGuesses + 1 : 1;
    lastGuess = container;
    return sameGuesses > LOOKUPS_PER_TABLE || damage.hasLostChunks(container);
  }

  private @Nullable ChunkLocation findInRecent(
      Fingerprint fingerprint, Predicate<ChunkLocation> wanted) {
    long current = holds.generation();
    if (generation != current) {
      generation = current;
      recent.clear();
    }
    for (int i = 0; i < recent.size(); i++) {
      ChunkLocation location = firstFit(ChunkLocation.in(recent.get(i), fingerprint), wanted);
      if (location != null) {
        if (i > 0) {
          recent.addFirst(recent.remove(i));
        }
        return location;
      }
    }
    return null;
  }

  private @Nullable ChunkLocation firstFit(
      List<ChunkLocation> copies, Predicate<ChunkLocation> wanted) {
    for (int i = 0; i < copies.size(); i++) {
      if (!isUnfit(copies.get(i)) && wanted.test(copies.get(i))) {
        return copies.get(i);
      }
    }
    return null;
  }

  private boolean isUnfit(ChunkLocation copy) {
    return purpose == Purpose.MOVING
        ? damage.hasLostChunks(copy.containerNumber())
        : damage.isLost(copy);
  }

  private @Nullable ChunkLocation findByIndex(
      Fingerprint fingerprint, Predicate<ChunkLocation> wanted) throws IOException {
    for (long number : containers.candidates(fingerprint)) {
      if (purpose != Purpose.READING && holds.isCondemned(number)) {
        continue;
      }
      try {
        Container container = containers.find(number);
        List<ChunkLocation> copies =
            container == null ? List.of() : ChunkLocation.in(container, fingerprint);
        ChunkLocation location = firstFit(copies, wanted);
        hasPassedLostCopy |= location == null && copies.stream().anyMatch(this::isUnfit);
        if (location != null) {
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
