package io.tiersift.engine.internal.gc.mark;

import io.tiersift.engine.internal.chunks.container.Container;
import io.tiersift.engine.internal.chunks.container.Region;
import io.tiersift.engine.internal.chunks.domain.DomainReader;
import io.tiersift.engine.internal.env.Phases;
import io.tiersift.format.ChunkList;
import io.tiersift.format.Fingerprint;
import io.tiersift.format.journal.ContainerRecord;
import io.tiersift.io.task.IoConsumer;
import java.io.IOException;
import java.util.HashSet;
import java.util.List;
import java.util.Set;

/**
 * Ends a mark: it adds the bases of the live deltas to the live chunks, which <em>pins</em> them. A
 * base is always stored whole, so one pass over the tables that have deltas is enough.
 */
final class BasePins {
  private BasePins() {}

  /**
   * Pins the bases. A delta that the set does not cover counts as live, so its bases stay until it
   * has been reclaimed.
   */
  static void pin(DomainReader domain, ChunkSet live, Phases phases) throws IOException {
    forEachContainer(domain, live, phases, bases -> live.addAll(List.copyOf(bases)));
  }

  /** Pins the bases, and returns those that only the deltas of one container keep alive. */
  static ChunkSet pinFindingSoleBases(DomainReader domain, VectorChunkSet live, Phases phases)
      throws IOException {
    VectorChunkSet sole = live.another();
    forEachContainer(
        domain,
        live,
        phases,
        bases -> {
          for (Fingerprint base : bases) {
            if (live.add(base)) {
              sole.add(base);
            } else {
              sole.remove(base);
            }
          }
        });
    return sole;
  }

  /**
   * The containers are listed after the watch has begun. The writers of later ones have told it of
   * their bases.
   */
  private static void forEachContainer(
      DomainReader domain, ChunkSet live, Phases phases, IoConsumer<Set<Fingerprint>> visitor)
      throws IOException {
    domain
        .scanTables(domain.containers().all().filter(ContainerRecord::hasDeltas), phases)
        .map(container -> neededBases(container, live), visitor);
  }

  private static Set<Fingerprint> neededBases(Container container, ChunkSet live) {
    Set<Fingerprint> bases = new HashSet<>();
    for (Region region : container.regions()) {
      ChunkList chunks = region.chunks();
      for (int i = 0; chunks.areDeltas() && i < chunks.size(); i++) {
        Fingerprint chunk = chunks.fingerprint(i);
        if (live.contains(chunk) || !live.covers(chunk)) {
          bases.addAll(chunks.delta(i).bases());
        }
      }
    }
    return bases;
  }
}
