package io.tiersift.engine.internal.gc.count;

import static io.tiersift.engine.internal.gc.count.StaleCountsException.failureOf;

import io.tiersift.engine.CleanOptions;
import io.tiersift.engine.internal.chunks.container.Container;
import io.tiersift.engine.internal.chunks.domain.ChunkReader;
import io.tiersift.engine.internal.chunks.domain.DomainReader;
import io.tiersift.engine.internal.chunks.domain.Holds;
import io.tiersift.engine.internal.env.Changes;
import io.tiersift.engine.internal.env.Phases;
import io.tiersift.engine.internal.gc.mark.ChunkSet;
import io.tiersift.engine.internal.gc.mark.Collector;
import io.tiersift.engine.internal.gc.mark.ContainerUsage;
import io.tiersift.engine.internal.gc.mark.MarkRounds;
import io.tiersift.format.Fingerprint;
import io.tiersift.format.Reference;
import io.tiersift.format.RegionEntry;
import io.tiersift.format.journal.ContainerRecord;
import io.tiersift.io.task.LruCache;
import java.io.IOException;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Predicate;

/**
 * Marks by reference counts, and only the containers in which chunks may have died. A chunk there
 * is live if it has a count or an undelete marker. The markers come from the watch: they are on
 * what readers and writers hold, and on dead chunks that deduplication brings back. The bases of
 * every listed delta have a count.
 */
final class CountingCollector {
  private static final int REMEMBERED_NODES = 1 << 14;

  private record Live(ChunkSet counted, ChunkSet undeleted) implements ChunkSet {
    @Override
    public boolean add(Fingerprint chunk) {
      return undeleted.add(chunk);
    }

    @Override
    public boolean contains(Fingerprint chunk) {
      return counted.contains(chunk) || undeleted.contains(chunk);
    }
  }

  private final DomainReader domain;
  private final ReferenceCounter counter;
  private final CleanOptions options;
  private final Predicate<ContainerUsage> isWorthMarking;
  private final Phases phases;
  private Optional<String> failure = Optional.empty();

  CountingCollector(
      DomainReader domain,
      ReferenceCounter counter,
      CleanOptions options,
      Predicate<ContainerUsage> isWorthMarking,
      Phases phases) {
    this.domain = domain;
    this.counter = counter;
    this.options = options;
    this.isWorthMarking = isWorthMarking;
    this.phases = phases;
  }

  /**
   * Marks in rounds, and returns why the counts can no longer be used, if that is so. A round whose
   * counting has failed is not visited.
   */
  Optional<String> run(Collector.RoundVisitor visitor) throws IOException {
    List<ContainerRecord> ranked = new ArrayList<>();
    failure =
        failureOf(
            () -> {
              counter.catchUp();
              phases.begin("mark", 0);
              ranked.addAll(new Ranking(domain, counter, options.all(), isWorthMarking).run());
            });
    if (failure.isEmpty()) {
      MarkRounds.over(
          domain,
          ranked,
          domain.env().settings().cleanMemoryBytes(),
          phases,
          (candidates, newSet) ->
              runRound(candidates, new Live(newSet.get(), newSet.get()), visitor));
    }
    return failure;
  }

  private Collector.Next runRound(
      List<ContainerRecord> candidates, Live live, Collector.RoundVisitor visitor)
      throws IOException {
    try (Holds.Watch watch = domain.watch(live::add)) {
      Map<Long, DeadChunkEstimates.Tally> tallies = new HashMap<>();
      failure = failureOf(() -> tallies.putAll(mark(candidates, watch, live)));
      if (failure.isPresent()) {
        return Collector.Next.STOP;
      }
      List<ContainerUsage> usages =
          ContainerUsage.measure(domain, candidates, live, visitor, phases);
      Collector.Next next = visitor.visit(new Collector.Round(watch, live, usages, false));
      if (next.goesOn() && !options.dryRun()) {
        reopenUnaffordable(usages, tallies);
        failure = failureOf(() -> save(tallies));
      }
      return failure.isPresent() ? Collector.Next.STOP : next;
    }
  }

  /**
   * Has the next clean weigh a unit's promising data containers again, since the plan may have left
   * them only because it cannot afford them yet.
   */
  private void reopenUnaffordable(
      List<ContainerUsage> usages, Map<Long, DeadChunkEstimates.Tally> tallies) {
    for (ContainerUsage usage : usages) {
      if (domain.store().isRemote(usage.container().id().kind()) && isWorthMarking.test(usage)) {
        tallies.computeIfPresent(
            usage.container().number(),
            (_, tally) -> new DeadChunkEstimates.Tally(tally.uncounted(), 0));
      }
    }
  }

  private void save(Map<Long, DeadChunkEstimates.Tally> tallies) throws IOException {
    if (!tallies.isEmpty()) {
      Changes changes = new Changes();
      tallies.forEach((number, tally) -> DeadChunkEstimates.put(number, tally, changes));
      counter.write(changes);
    }
  }

  /** Fills the set of live chunks, and returns the containers' new tallies. */
  private Map<Long, DeadChunkEstimates.Tally> mark(
      List<ContainerRecord> candidates, Holds.Watch watch, Live live) throws IOException {
    counter.catchUp(watch.names());
    phases.begin("mark", candidates.size());
    ChunkReader nodes = domain.newChunkReader();
    LruCache<Fingerprint, Boolean> walked = new LruCache<>(REMEMBERED_NODES, _ -> 1);
    watch.forEachHeldRoot(
        phases,
        root -> {
          undelete(root, nodes, walked, live);
          phases.allowStop();
        });
    Lookup lookup = new Lookup(live);
    domain
        .scanTables(candidates, phases)
        .forEach(
            container -> {
              lookup.add(container);
              phases.advance(1);
            });
    lookup.finish();
    return lookup.tallies;
  }

  /**
   * Marks a held tree as live. It stops at a node with a count, since all under that has one too.
   */
  private void undelete(
      Reference chunk, ChunkReader nodes, LruCache<Fingerprint, Boolean> walked, Live live)
      throws IOException {
    live.add(chunk.fingerprint());
    if (!chunk.isData()
        && walked.get(chunk.fingerprint()) == null
        && counter.map().get(CountKey.of(chunk).bytes()) == null) {
      for (Reference child : nodes.readNode(chunk).children()) {
        undelete(child, nodes, walked, live);
      }
      walked.put(chunk.fingerprint(), true);
    }
  }

  /** Reads the counts of containers' chunks, a batch at a time. */
  private final class Lookup {
    private record Asked(Fingerprint chunk, SortedBatch.Entry answer) {}

    private final Live live;
    private final Map<Long, DeadChunkEstimates.Tally> tallies = new HashMap<>();
    private final Map<Long, List<Asked>> byContainer = new LinkedHashMap<>();
    private SortedBatch batch = new SortedBatch();

    Lookup(Live live) {
      this.live = live;
    }

    void add(Container container) throws IOException {
      List<Asked> asked = new ArrayList<>();
      for (RegionEntry region : container.table().regions()) {
        for (int i = 0; i < region.chunks().size(); i++) {
          Fingerprint chunk = region.chunks().fingerprint(i);
          asked.add(new Asked(chunk, batch.add(new Reference(region.level(), chunk, 0))));
        }
      }
      byContainer.put(container.number(), asked);
      if (batch.references() >= domain.env().settings().checkpointChunks()) {
        finish();
      }
    }

    void finish() throws IOException {
      var _ = batch.load(counter.map(), domain.env());
      byContainer.forEach(
          (number, chunks) -> {
            long uncounted = 0;
            long dead = 0;
            for (Asked asked : chunks) {
              if (asked.answer().count > 0) {
                live.counted().add(asked.chunk());
              } else {
                uncounted++;
                dead += live.undeleted().contains(asked.chunk()) ? 0 : 1;
              }
            }
            tallies.put(number, new DeadChunkEstimates.Tally(uncounted, dead));
          });
      byContainer.clear();
      batch = new SortedBatch();
    }
  }
}
