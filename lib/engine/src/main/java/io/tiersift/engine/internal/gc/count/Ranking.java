package io.tiersift.engine.internal.gc.count;

import io.tiersift.engine.internal.chunks.domain.DomainReader;
import io.tiersift.engine.internal.env.Changes;
import io.tiersift.engine.internal.gc.mark.ContainerUsage;
import io.tiersift.engine.internal.gc.mark.Expansion;
import io.tiersift.format.journal.ContainerRecord;
import java.io.IOException;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.function.Predicate;

/**
 * Picks the containers that an incremental clean marks, by their {@link DeadChunkEstimates}. It
 * looks only at those that are new, have changed, or were picked last time.
 */
final class Ranking {
  private final DomainReader domain;
  private final ReferenceCounter counter;
  private final DeadChunkEstimates tallies;
  private final boolean all;
  private final Predicate<ContainerUsage> isWorthMarking;
  private final List<ContainerUsage> picked = new ArrayList<>();
  private Changes changes = new Changes();

  /**
   * With {@code all} it looks at every container, and also counts the garbage that an earlier plan
   * has left.
   */
  Ranking(
      DomainReader domain,
      ReferenceCounter counter,
      boolean all,
      Predicate<ContainerUsage> isWorthMarking) {
    this.domain = domain;
    this.counter = counter;
    this.all = all;
    this.isWorthMarking = isWorthMarking;
    tallies = new DeadChunkEstimates(counter.map());
  }

  /** Returns the containers that are worth a round, the most promising first. */
  List<ContainerRecord> run() throws IOException {
    // First, since it changes the tallies of other containers.
    if (all) {
      counter.releaseBasesOfAllUnlisted();
    } else {
      tallies.forEachToRank(counter::releaseBasesIfUnlisted);
    }
    long ranked = all ? 0 : counter.lastRanked();
    long last = domain.containers().lastNumber();
    tallies.forEachToRank(
        number -> {
          ContainerRecord container = domain.containers().listing(number);
          if (container == null) {
            forget(number);
          } else if (number <= ranked) {
            weigh(container);
          }
        });
    domain.containers().between(ranked, last).forEach(this::weigh);
    counter.setLastRanked(last);
    counter.write(changes);
    return picked.stream()
        .sorted(Comparator.comparingDouble(ContainerUsage::deadShare).reversed())
        .map(ContainerUsage::container)
        .toList();
  }

  /**
   * Drops the tallies of all containers that are gone. Those that full cleans reclaim are never
   * ranked again.
   */
  static void forgetUnlisted(DomainReader domain, ReferenceCounter counter) throws IOException {
    Ranking ranking = new Ranking(domain, counter, false, _ -> false);
    ranking.tallies.forEach(
        number -> {
          if (domain.containers().listing(number) == null) {
            ranking.forget(number);
          }
        });
    counter.write(ranking.changes);
  }

  private void forget(long container) throws IOException {
    DeadChunkEstimates.put(container, DeadChunkEstimates.Tally.NONE, changes);
    setToRank(container, false);
  }

  private void weigh(ContainerRecord container) throws IOException {
    DeadChunkEstimates.Tally tally = tallies.of(container.number());
    long dead =
        Math.min(container.chunks(), tally.uncounted() - (all ? 0 : tally.alreadyConsidered()));
    int live = (int) (container.chunks() - dead);
    ContainerUsage estimate =
        new ContainerUsage(
            container,
            live,
            (long) container.sizeBytes() * live / Math.max(1, container.chunks()),
            0,
            0,
            Expansion.NONE);
    boolean isPicked =
        (dead > 0 || domain.env().settings().isSmall(container)) && isWorthMarking.test(estimate);
    if (isPicked) {
      picked.add(estimate);
    }
    setToRank(container.number(), isPicked);
  }

  private void setToRank(long container, boolean isToRank) throws IOException {
    DeadChunkEstimates.setToRank(container, isToRank, changes);
    if (changes.list().size() >= domain.env().settings().recordsPerPage()) {
      counter.write(changes);
      changes = new Changes();
    }
  }
}
