package io.tiersift.engine.internal.mark;

import io.tiersift.engine.internal.catalog.ContainerRecord;
import io.tiersift.engine.internal.domain.Domain;
import io.tiersift.engine.internal.domain.Holds;
import io.tiersift.engine.internal.task.Phases;
import java.io.IOException;
import java.util.List;
import java.util.function.Predicate;

/** A way to mark a domain. The caller holds the domain's maintenance lock. */
public interface Collector {
  /**
   * The outcome of one mark. While its watch is open, writers keep adding to the live chunks.
   *
   * @param live has every needed chunk of these containers
   * @param usages oldest first
   */
  record Round(Holds.Watch watch, ChunkSet live, List<ContainerUsage> usages) {}

  /** Acts on a round. */
  interface RoundVisitor {
    /** Returns a few containers that the next round, if there is one, should cover too. */
    List<ContainerRecord> visit(Round round) throws IOException;
  }

  /**
   * Marks in one round, or in several if memory is short.
   *
   * @param worthARound what a container must seem like, by an estimate, to get a round of its own
   */
  void run(
      Domain domain, Predicate<ContainerUsage> worthARound, Phases phases, RoundVisitor visitor)
      throws IOException;
}
