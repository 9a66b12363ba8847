package io.tiersift.engine.internal.gc.copy;

import io.tiersift.engine.internal.chunks.container.Chunk;
import io.tiersift.engine.internal.chunks.container.ChunkPacker;
import io.tiersift.engine.internal.chunks.container.Clusters;
import io.tiersift.engine.internal.chunks.container.Container;
import io.tiersift.engine.internal.chunks.container.DeltaChunk;
import io.tiersift.engine.internal.chunks.container.Region;
import io.tiersift.engine.internal.chunks.domain.DomainReader;
import io.tiersift.engine.internal.chunks.index.ChunkLocation;
import io.tiersift.engine.internal.gc.mark.ChunkSet;
import io.tiersift.engine.internal.gc.mark.ContainerUsage;
import io.tiersift.engine.internal.gc.mark.NewerCopies;
import io.tiersift.format.ChunkList;
import io.tiersift.format.Fingerprint;
import io.tiersift.format.RegionEntry;
import java.io.IOException;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * A region with live chunks.
 *
 * @param kept the indexes of the live chunks whose newest copy is in this region
 * @param newer where the newest copies of its other live chunks are
 */
public record LiveRegion(Region region, BitSet kept, List<ChunkLocation> newer) {
  /** Finds the live regions of a container, in their order. */
  public static List<LiveRegion> in(Container container, DomainReader domain, ChunkSet live)
      throws IOException {
    NewerCopies newerCopies = new NewerCopies(domain, live);
    List<LiveRegion> liveRegions = new ArrayList<>();
    for (Region region : container.regions()) {
      LiveRegion liveRegion = new LiveRegion(region, new BitSet(), new ArrayList<>());
      for (int chunk = 0; chunk < region.chunks().size(); chunk++) {
        Fingerprint fingerprint = region.chunks().fingerprint(chunk);
        if (live.contains(fingerprint)) {
          ChunkLocation newest = newerCopies.keptInPlaceOf(container, region, chunk);
          if (newest.region().equals(region)) {
            liveRegion.kept.set(chunk);
          } else {
            liveRegion.newer.add(newest);
          }
        }
      }
      if (!liveRegion.kept.isEmpty() || !liveRegion.newer.isEmpty()) {
        liveRegions.add(liveRegion);
      }
    }
    return liveRegions;
  }

  public static List<Region> regionsOf(List<LiveRegion> liveRegions) {
    return liveRegions.stream().map(LiveRegion::region).toList();
  }

  Stream<Fingerprint> keptChunks() {
    return kept.stream().mapToObj(region.chunks()::fingerprint);
  }

  /**
   * Splits the kept chunks by cluster. Returns for each cluster this region with only that
   * cluster's chunks kept.
   */
  Map<Integer, LiveRegion> split(Clusters clusters) {
    Map<Integer, LiveRegion> parts = new HashMap<>();
    kept.stream()
        .forEach(
            chunk ->
                parts
                    .computeIfAbsent(
                        clusters.of(region.chunks().fingerprint(chunk)),
                        _ -> new LiveRegion(region, new BitSet(), List.of()))
                    .kept
                    .set(chunk));
    return parts;
  }

  /**
   * Whether another tier's copy can give a chunk's stored bytes. For a delta it must be the same
   * delta.
   */
  boolean canBeFilledFrom(int chunk, @Nullable ChunkLocation copy) {
    if (copy == null || !region.holdsDeltas()) {
      return copy != null;
    }
    ChunkList own = region.chunks();
    ChunkList other = copy.region().chunks();
    return copy.isDelta()
        && other.delta(copy.chunk()).equals(own.delta(chunk))
        && other.length(copy.chunk()) == own.length(chunk)
        && other.crc32c(copy.chunk()).equals(own.crc32c(chunk));
  }

  boolean isWhole() {
    return kept.cardinality() == region.chunks().size();
  }

  int keptPlainBytes() {
    return kept.stream().map(region.chunks()::length).sum();
  }

  /** Returns the kept chunks' share of the sealed bytes, as a {@link ContainerUsage} counts it. */
  public long keptBytes() {
    ChunkList chunks = region.chunks();
    return (long) region.sealedBytes()
        * (keptPlainBytes() + kept.cardinality())
        / (chunks.plainBytes() + chunks.size());
  }

  public long strandedBytes() {
    return region.sealedBytes() - keptBytes();
  }

  /** Hands the kept chunks of the opened region to a packer, as they are stored. */
  void pack(byte[] plain, ChunkPacker packer) throws IOException {
    RegionEntry entry = region.entry();
    for (int chunk = kept.nextSetBit(0); chunk >= 0; chunk = kept.nextSetBit(chunk + 1)) {
      if (region.holdsDeltas()) {
        packer.addDelta(DeltaChunk.in(plain, entry.chunks(), chunk));
      } else {
        packer.add(
            entry.level(),
            entry.lane(),
            entry.chunks().fingerprint(chunk),
            Chunk.in(plain, entry.chunks(), chunk));
      }
    }
  }
}
