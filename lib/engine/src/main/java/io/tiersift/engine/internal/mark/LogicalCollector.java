package io.tiersift.engine.internal.mark;

import io.tiersift.engine.internal.catalog.ContainerRecord;
import io.tiersift.engine.internal.domain.ChunkReader;
import io.tiersift.engine.internal.domain.Domain;
import io.tiersift.engine.internal.domain.Holds;
import io.tiersift.engine.internal.task.Phases;
import io.tiersift.format.Fingerprint;
import io.tiersift.format.Reference;
import java.io.IOException;
import java.util.List;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Predicate;

/**
 * The paper's LGC: it walks each object's tree, depth first, into a set of whole fingerprints. Its
 * time follows the logical size, and it takes about 100 bytes for each live chunk.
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
      Domain domain, Predicate<ContainerUsage> worthARound, Phases phases, RoundVisitor visitor)
      throws IOException {
    List<ContainerRecord> containers = domain.containers().all();
    ChunkSet live = new ExactSet();
    try (Holds.Watch watch = domain.holds().watch(domain, live::add)) {
      ChunkReader nodes = new ChunkReader(domain);
      phases.begin("mark", 0);
      watch.forEachRoot(
          phases,
          root -> {
            walk(root, nodes, live);
            phases.advance(1);
          });
      var _ =
          visitor.visit(
              new Round(
                  watch,
                  live,
                  ContainerUsage.measure(
                      domain, containers, ContainerUsage.firstSeen(live, new ExactSet()), phases)));
    }
  }

  /** Throws if a node cannot be read: what lies under it is unknown, not dead. */
  private static void walk(Reference chunk, ChunkReader nodes, ChunkSet live) throws IOException {
    live.add(chunk.fingerprint());
    if (!chunk.isData()) {
      for (Reference child : nodes.readNode(chunk).children()) {
        walk(child, nodes, live);
      }
    }
  }
}
