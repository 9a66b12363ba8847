package io.tiersift.engine.internal.chunks.domain;

import io.tiersift.engine.internal.chunks.container.Chunk;
import io.tiersift.engine.internal.chunks.container.ContainerStore;
import io.tiersift.engine.internal.chunks.container.DeltaChunk;
import io.tiersift.engine.internal.chunks.container.Region;
import io.tiersift.engine.internal.chunks.container.Verification;
import io.tiersift.engine.internal.chunks.index.ChunkLocation;
import io.tiersift.engine.internal.chunks.index.IndexedContainers;
import io.tiersift.engine.internal.env.Failures;
import io.tiersift.format.Fingerprint;
import io.tiersift.format.FormatException;
import io.tiersift.format.Reference;
import io.tiersift.format.TreeNode;
import io.tiersift.io.task.LruCache;
import io.tiersift.objectstore.ObjectStoreException;
import java.io.IOException;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/** Reads single verified chunks, from whichever copy is whole. For one thread. */
public final class ChunkReader {
  private static final int CACHED_REGIONS = 32;

  private final String tier;
  private final IndexedContainers containers;
  private final RecentNodes recentNodes;
  private final ContainerStore storeView;
  private final Verification verification;
  private final ChunkFinder finder;
  private final LruCache<Region, byte[]> opened = new LruCache<>(CACHED_REGIONS, _ -> 1);

  ChunkReader(
      String tier,
      IndexedContainers containers,
      ChunkFinder finder,
      ContainerStore storeView,
      Verification verification,
      RecentNodes recentNodes) {
    this.verification = verification;
    this.tier = tier;
    this.containers = containers;
    this.finder = finder;
    this.storeView = storeView;
    this.recentNodes = recentNodes;
  }

  public TreeNode readNode(Reference node) throws IOException {
    return read(node).asNode(node.level());
  }

  /**
   * Returns a node from the cache of recent ones, or reads it. Unlike {@link #readNode}, it does
   * not show that the node is stored.
   */
  public TreeNode readNodeCached(Reference node) throws IOException {
    return recentNodes.recall(node, this);
  }

  /** Reads a chunk. It keeps trying new places for as long as cleans keep moving the chunk. */
  public Chunk read(Reference chunk) throws IOException {
    return readAnyOf(
        finder.find(chunk.fingerprint()), chunk.level(), chunk.fingerprint(), _ -> true);
  }

  /** Reads a base in the same way, from a whole copy. */
  public Chunk readBase(Fingerprint base) throws IOException {
    return readAnyOf(finder.findWhole(base), 0, base, copy -> !copy.isDelta());
  }

  /** Reads a base, or returns null if it is damaged or missing. */
  public @Nullable Chunk readBaseIfWhole(Fingerprint base) throws IOException {
    try {
      return readBase(base);
    } catch (IOException e) {
      Failures.rethrowUnlessDamage(e);
      return null;
    }
  }

  /**
   * Rebuilds and verifies a delta of a region, or returns null if one of its bases cannot be read.
   */
  public @Nullable Chunk rebuildIfBasesAreWhole(DeltaChunk delta, Region region)
      throws IOException {
    List<Chunk> bases = new ArrayList<>();
    for (Fingerprint base : delta.bases()) {
      Optional.ofNullable(readBaseIfWhole(base)).ifPresent(bases::add);
    }
    return bases.size() == delta.bases().size() ? delta.rebuild(bases, region.toString()) : null;
  }

  /** Reads one copy of a delta as it is stored. */
  public DeltaChunk readDelta(ChunkLocation copy) throws IOException {
    return copy.deltaWithin(open(copy.region()));
  }

  /** Finds a copy that {@link #read} would read first. */
  public @Nullable ChunkLocation find(Fingerprint chunk) throws IOException {
    return finder.find(chunk);
  }

  private Chunk readAnyOf(
      @Nullable ChunkLocation first, int level, Fingerprint chunk, Predicate<ChunkLocation> wanted)
      throws IOException {
    Set<ChunkLocation> tried = new HashSet<>();
    List<IOException> damage = new ArrayList<>();
    ChunkLocation location = first;
    do {
      if (location != null) {
        try {
          return location.isDelta() ? rebuild(location) : location.within(open(location.region()));
        } catch (IOException e) {
          Failures.rethrowUnlessDamage(e);
          damage.add(e);
          tried.add(location.withoutBases());
        }
      }
      location =
          containers.copies(chunk, damage::add).stream()
              .filter(copy -> wanted.test(copy) && !tried.contains(copy))
              .findFirst()
              .orElse(null);
    } while (location != null);
    throw damage.isEmpty()
        ? ObjectStoreException.notFound("a chunk of level " + level + " in tier " + tier)
        : damage.getLast();
  }

  private Chunk rebuild(ChunkLocation copy) throws IOException {
    DeltaChunk delta = readDelta(copy);
    List<Chunk> bases = new ArrayList<>();
    for (Fingerprint base : delta.bases()) {
      bases.add(readBase(base));
    }
    Region region = copy.region();
    try {
      return delta.rebuild(bases, region.toString());
    } catch (FormatException e) {
      storeView.noteDamaged(region, e);
      throw e;
    }
  }

  private byte[] open(Region region) throws IOException {
    byte[] plain = opened.get(region);
    if (plain == null) {
      plain = storeView.readRegion(region, verification);
      opened.put(region, plain);
    }
    return plain;
  }
}
