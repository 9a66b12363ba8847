package io.tiersift.engine.internal.gc.mark;

import io.tiersift.engine.internal.chunks.domain.DomainReader;
import io.tiersift.engine.internal.chunks.domain.Holds;
import io.tiersift.engine.internal.env.Phases;
import io.tiersift.format.journal.ContainerRecord;
import java.io.IOException;
import java.util.List;
import java.util.function.Predicate;

/**
 * Marks a domain: it finds which chunks are live, and measures the containers by that. The caller
 * holds the domain's maintenance lock.
 */
public interface Collector {
  /**
   * The outcome of one mark. While its watch is open, writers keep adding to the live chunks.
   *
   * @param live has every needed chunk of these containers
   * @param usages how much is needed of each container that the visitor keeps, oldest first
   * @param pinsExactly false if dead deltas may have kept their bases alive, which a later mark
   *     then finds dead
   */
  record Round(
      Holds.Watch watch, ChunkSet live, List<ContainerUsage> usages, boolean pinsExactly) {}

  /**
   * What is to follow a round.
   *
   * @param goesOn false to end the marking, whatever containers have not had their round
   * @param carried a few containers that the next round, if there is one, should cover too
   */
  record Next(boolean goesOn, List<ContainerRecord> carried) {
    public static final Next GO_ON = new Next(true, List.of());
    public static final Next STOP = new Next(false, List.of());
  }

  /** Acts on a round. */
  interface RoundVisitor extends ContainerUsage.Sieve {
    Next visit(Round round) throws IOException;

    /**
     * Keeps every container for the round. A visitor of large tiers keeps only those that it will
     * act on.
     */
    @Override
    default boolean keeps(ContainerUsage usage) throws IOException {
      return true;
    }

    /** Returns a visitor that acts as this one, and keeps what a sieve keeps. */
    default RoundVisitor behind(ContainerUsage.Sieve sieve) {
      RoundVisitor acting = this;
      return new RoundVisitor() {
        @Override
        public Next visit(Round round) throws IOException {
          return acting.visit(round);
        }

        @Override
        public boolean keeps(ContainerUsage usage) throws IOException {
          return sieve.keeps(usage);
        }
      };
    }
  }

  /**
   * Marks in one round, or in several if memory is short.
   *
   * @param isWorthMarking tells from a container's estimated usage whether to mark it, when not all
   *     are marked at once
   */
  void run(
      DomainReader domain,
      Predicate<ContainerUsage> isWorthMarking,
      Phases phases,
      RoundVisitor visitor)
      throws IOException;
}
