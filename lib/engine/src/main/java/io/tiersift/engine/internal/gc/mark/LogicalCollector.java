package io.tiersift.engine.internal.gc.mark;

import io.tiersift.engine.internal.catalog.ContainerSequence;
import io.tiersift.engine.internal.chunks.domain.ChunkReader;
import io.tiersift.engine.internal.chunks.domain.DomainReader;
import io.tiersift.engine.internal.chunks.domain.Holds;
import io.tiersift.engine.internal.env.Phases;
import io.tiersift.format.Fingerprint;
import io.tiersift.format.Reference;
import java.io.IOException;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.List;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Predicate;

/**
 * Marks by walking each object's tree, depth first, into a set of whole fingerprints. This is the
 * paper's logical garbage collection (LGC). Its time follows the logical size, and it takes about
 * 100 bytes for each live chunk.
 */
public final class LogicalCollector implements Collector {
  private record ExactSet(Set<Fingerprint> chunks) implements ChunkSet {
    ExactSet() {
      this(ConcurrentHashMap.newKeySet());
    }

    @Override
    public boolean add(Fingerprint chunk) {
      return chunks.add(chunk);
    }

    @Override
    public boolean contains(Fingerprint chunk) {
      return chunks.contains(chunk);
    }
  }

  @Override
  public void run(
      DomainReader domain,
      Predicate<ContainerUsage> isWorthMarking,
      Phases phases,
      RoundVisitor visitor)
      throws IOException {
    ContainerSequence containers = domain.containers().all();
    ChunkSet live = new ExactSet();
    try (Holds.Watch watch = domain.watch(live::add)) {
      ChunkReader nodes = domain.newChunkReader();
      phases.begin("mark", 0);
      watch.forEachRoot(
          phases,
          root -> {
            walk(root, nodes, live);
            phases.advance(1);
          });
      BasePins.pin(domain, live, phases);
      var _ =
          visitor.visit(
              new Round(
                  watch,
                  live,
                  ContainerUsage.measure(
                      domain,
                      containers,
                      firstCopies(live),
                      Expansion.Finder.NOTHING,
                      visitor,
                      phases),
                  true));
    }
  }

  /**
   * Marks every chunk of a tree as live. Throws if a node cannot be read, since what lies under it
   * is unknown, not dead.
   */
  private static void walk(Reference chunk, ChunkReader nodes, ChunkSet live) throws IOException {
    live.add(chunk.fingerprint());
    if (!chunk.isData()) {
      for (Reference child : nodes.readNode(chunk).children()) {
        walk(child, nodes, live);
      }
    }
  }

  /**
   * Returns a judge that finds only the first copy of a live chunk needed, which is the newest, and
   * its first whole copy.
   */
  private static ContainerUsage.Judge firstCopies(ChunkSet live) {
    ChunkSet seen = new ExactSet();
    ChunkSet seenWhole = new ExactSet();
    return container ->
        () -> {
          BitSet deltas = container.table().deltaPlaces();
          List<ContainerUsage.Verdict> verdicts = new ArrayList<>();
          for (Fingerprint chunk : container.table().fingerprints()) {
            boolean isLive = live.contains(chunk);
            boolean isFirst = isLive && seen.add(chunk);
            verdicts.add(
                ContainerUsage.Verdict.of(
                    deltas.get(verdicts.size()) ? isFirst : isLive && seenWhole.add(chunk)));
          }
          return verdicts::get;
        };
  }
}
