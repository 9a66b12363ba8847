package io.tiersift.engine.internal.gc.mark;

import io.tiersift.engine.internal.chunks.container.Container;
import io.tiersift.engine.internal.chunks.container.Region;
import io.tiersift.engine.internal.chunks.domain.ChunkFinder;
import io.tiersift.engine.internal.chunks.domain.DomainReader;
import io.tiersift.engine.internal.chunks.index.ChunkLocation;
import io.tiersift.format.ChunkList;
import io.tiersift.format.Fingerprint;
import java.io.IOException;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;

/**
 * The deltas of one container that would take less space stored whole, because they alone keep
 * their bases alive. The sizes are estimates.
 *
 * @param places the deltas' places in the table. The set is never modified.
 * @param growthBytes by how much they would grow
 * @param gainBytes how much more than that their bases take
 */
public record Expansion(BitSet places, long growthBytes, long gainBytes) {
  public static final Expansion NONE = new Expansion(new BitSet(), 0, 0);

  /** Finds a container's expansion, on any thread. */
  interface Finder {
    Finder NOTHING = _ -> NONE;

    Expansion of(Container container) throws IOException;
  }

  /** A live delta that has all its bases, of which one at least no other container needs. */
  private record Candidate(Region region, int chunk, int place, List<Fingerprint> soleBases) {}

  static Finder finder(DomainReader domain, ChunkSet live, ChunkSet soleBases) {
    return container -> {
      if (!container.listing().hasDeltas()) {
        return NONE;
      }
      ChunkFinder finder = domain.newFinder();
      return weigh(candidatesIn(container, live, soleBases, finder), finder);
    };
  }

  public List<ChunkLocation> deltasIn(Container container) {
    List<ChunkLocation> deltas = new ArrayList<>();
    int place = 0;
    for (Region region : places.isEmpty() ? List.<Region>of() : container.regions()) {
      for (int i = 0; i < region.chunks().size(); i++) {
        if (places.get(place++)) {
          deltas.add(new ChunkLocation(container.number(), region, i));
        }
      }
    }
    return deltas;
  }

  private static List<Candidate> candidatesIn(
      Container container, ChunkSet live, ChunkSet soleBases, ChunkFinder finder)
      throws IOException {
    List<Candidate> candidates = new ArrayList<>();
    int place = 0;
    for (Region region : container.regions()) {
      ChunkList chunks = region.chunks();
      for (int i = 0; chunks.areDeltas() && i < chunks.size(); i++) {
        List<Fingerprint> sole =
            live.contains(chunks.fingerprint(i))
                ? chunks.delta(i).bases().stream().filter(soleBases::contains).toList()
                : List.of();
        if (!sole.isEmpty()
            && finder.withBases(new ChunkLocation(container.number(), region, i)) != null) {
          candidates.add(new Candidate(region, i, place + i, sole));
        }
      }
      place += chunks.size();
    }
    return candidates;
  }

  /** Weighs the candidates of each region together, since neighbours share bases. */
  private static Expansion weigh(List<Candidate> candidates, ChunkFinder finder)
      throws IOException {
    Map<Fingerprint, Integer> users = new HashMap<>();
    Map<Region, List<Candidate>> byRegion = new LinkedHashMap<>();
    for (Candidate candidate : candidates) {
      candidate.soleBases().forEach(base -> users.merge(base, 1, Integer::sum));
      byRegion.computeIfAbsent(candidate.region(), _ -> new ArrayList<>()).add(candidate);
    }
    BitSet places = new BitSet();
    long growthBytes = 0;
    long gainBytes = 0;
    for (List<Candidate> ofRegion : byRegion.values()) {
      Expansion expansion = weighTogether(ofRegion, users, finder);
      if (expansion.gainBytes > 0) {
        places.or(expansion.places);
        growthBytes += expansion.growthBytes;
        gainBytes += expansion.gainBytes;
      }
    }
    return new Expansion(places, growthBytes, gainBytes);
  }

  private static Expansion weighTogether(
      List<Candidate> candidates, Map<Fingerprint, Integer> users, ChunkFinder finder)
      throws IOException {
    BitSet places = new BitSet();
    double growth = 0;
    double freed = 0;
    for (Candidate candidate : candidates) {
      double baseRatio = 0;
      for (Fingerprint base : candidate.soleBases()) {
        ChunkLocation copy = finder.findWhole(base);
        if (copy == null) {
          return NONE;
        }
        baseRatio = ratioOf(copy.region());
        freed +=
            baseRatio * copy.region().chunks().length(copy.chunk()) / users.getOrDefault(base, 1);
      }
      ChunkList chunks = candidate.region().chunks();
      // Stored whole, it would compress as its bases do.
      growth +=
          baseRatio * chunks.wholeLength(candidate.chunk())
              - ratioOf(candidate.region()) * chunks.length(candidate.chunk());
      places.set(candidate.place());
    }
    return new Expansion(places, (long) Math.max(0, growth), (long) (freed - growth));
  }

  private static double ratioOf(Region region) {
    return (double) region.sealedBytes() / Math.max(1, region.chunks().plainBytes());
  }
}
