package io.tiersift.engine.internal.copy;

import io.tiersift.engine.internal.container.Chunk;
import io.tiersift.engine.internal.container.ChunkPacker;
import io.tiersift.engine.internal.container.Clusters;
import io.tiersift.engine.internal.container.Container;
import io.tiersift.engine.internal.container.Region;
import io.tiersift.engine.internal.domain.Domain;
import io.tiersift.engine.internal.index.Location;
import io.tiersift.engine.internal.mark.ChunkSet;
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

/**
 * A region with live chunks.
 *
 * @param kept the live chunks of which it has the newest copy
 * @param newer where the newest copies of its other live chunks are
 */
public record Survivor(Region region, BitSet kept, List<Location> newer) {
  /** In their order in the container. */
  public static List<Survivor> in(Container container, Domain domain, ChunkSet live)
      throws IOException {
    List<Survivor> survivors = new ArrayList<>();
    for (Region region : container.regions()) {
      Survivor survivor = new Survivor(region, new BitSet(), new ArrayList<>());
      for (int chunk = 0; chunk < region.chunks().size(); chunk++) {
        Fingerprint fingerprint = region.chunks().fingerprint(chunk);
        if (live.contains(fingerprint)) {
          Location newest = domain.containers().newestCopy(container, fingerprint);
          if (newest.region().equals(region)) {
            survivor.kept.set(chunk);
          } else {
            survivor.newer.add(newest);
          }
        }
      }
      if (!survivor.kept.isEmpty() || !survivor.newer.isEmpty()) {
        survivors.add(survivor);
      }
    }
    return survivors;
  }

  public static List<Region> regionsOf(List<Survivor> survivors) {
    return survivors.stream().map(Survivor::region).toList();
  }

  Stream<Fingerprint> keptChunks() {
    return kept.stream().mapToObj(region.chunks()::fingerprint);
  }

  /** The same region, with the kept chunks of each cluster. */
  Map<Integer, Survivor> split(Clusters clusters) {
    Map<Integer, Survivor> parts = new HashMap<>();
    kept.stream()
        .forEach(
            chunk ->
                parts
                    .computeIfAbsent(
                        clusters.of(region.chunks().fingerprint(chunk)),
                        _ -> new Survivor(region, new BitSet(), List.of()))
                    .kept
                    .set(chunk));
    return parts;
  }

  boolean isWhole() {
    return kept.cardinality() == region.chunks().size();
  }

  int keptPlainBytes() {
    return kept.stream().map(region.chunks()::length).sum();
  }

  /** The kept chunks' share of the sealed bytes, as a {@link ContainerUsage} counts it. */
  public long keptBytes() {
    ChunkList chunks = region.chunks();
    return (long) region.sealedBytes()
        * (keptPlainBytes() + kept.cardinality())
        / (chunks.plainBytes() + chunks.size());
  }

  public long strandedBytes() {
    return region.sealedBytes() - keptBytes();
  }

  /** Hands the kept chunks of the opened region to a packer. */
  void pack(byte[] plain, ChunkPacker packer) throws IOException {
    RegionEntry entry = region.entry();
    for (int chunk = kept.nextSetBit(0); chunk >= 0; chunk = kept.nextSetBit(chunk + 1)) {
      packer.add(
          entry.level(),
          entry.lane(),
          entry.chunks().fingerprint(chunk),
          Chunk.in(plain, entry.chunks(), chunk));
    }
  }
}
