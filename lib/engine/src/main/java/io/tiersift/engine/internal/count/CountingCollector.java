package io.tiersift.engine.internal.count;

import io.tiersift.engine.CleanOptions;
import io.tiersift.engine.internal.catalog.ContainerRecord;
import io.tiersift.engine.internal.container.Container;
import io.tiersift.engine.internal.domain.ChunkReader;
import io.tiersift.engine.internal.domain.Domain;
import io.tiersift.engine.internal.domain.Holds;
import io.tiersift.engine.internal.kv.Changes;
import io.tiersift.engine.internal.mark.ChunkSet;
import io.tiersift.engine.internal.mark.Collector;
import io.tiersift.engine.internal.mark.ContainerUsage;
import io.tiersift.engine.internal.mark.Rounds;
import io.tiersift.engine.internal.task.LruCache;
import io.tiersift.engine.internal.task.Phases;
import io.tiersift.format.Fingerprint;
import io.tiersift.format.Reference;
import io.tiersift.format.RegionEntry;
import java.io.IOException;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.function.Predicate;

/**
 * Marks only the containers in which chunks may have died. A chunk there is live if it has a count
 * or an undelete marker. The markers are the watch's: what readers and writers hold, and what
 * deduplication brings back.
 */
final class CountingCollector implements Collector {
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

  private final Counter counter;
  private final CleanOptions options;

  CountingCollector(Counter counter, CleanOptions options) {
    this.counter = counter;
    this.options = options;
  }

  /** A {@link Doubt} comes before the round that it concerns is visited. */
  @Override
  public void run(
      Domain domain, Predicate<ContainerUsage> worthARound, Phases phases, RoundVisitor visitor)
      throws IOException {
    List<ContainerRecord> ranked =
        Doubt.unlessDone(
            () -> {
              counter.catchUp();
              phases.begin("mark", 0);
              return rank(domain, worthARound);
            });
    Rounds.over(
        domain,
        ranked,
        domain.env().settings().cleanMemoryBytes(),
        phases,
        (candidates, newSet) -> {
          Live live = new Live(newSet.get(), newSet.get());
          try (Holds.Watch watch = domain.holds().watch(domain, live::add)) {
            Map<Long, Suspects.Tally> tallies =
                Doubt.unlessDone(() -> mark(domain, candidates, watch, live, phases));
            List<ContainerUsage> usages = ContainerUsage.measure(domain, candidates, live, phases);
            List<ContainerRecord> carried = visitor.visit(new Round(watch, live, usages));
            if (!options.dryRun()) {
              // In a bucket a plan also leaves what it cannot afford yet, so that is weighed again.
              usages.stream()
                  .filter(
                      usage ->
                          domain.store().isRemote(usage.container().id().kind())
                              && worthARound.test(usage))
                  .forEach(
                      usage ->
                          tallies.computeIfPresent(
                              usage.container().number(),
                              (_, tally) -> new Suspects.Tally(tally.uncounted(), 0)));
              Doubt.unlessRun(() -> save(tallies));
            }
            return carried;
          }
        });
  }

  /** The most promising first. */
  private List<ContainerRecord> rank(Domain domain, Predicate<ContainerUsage> worthARound)
      throws IOException {
    Map<Long, Suspects.Tally> tallies = new Suspects(counter.map()).all();
    List<ContainerUsage> estimates = new ArrayList<>();
    for (ContainerRecord container : domain.containers().all()) {
      Suspects.Tally tally =
          Objects.requireNonNullElse(tallies.remove(container.number()), Suspects.Tally.NONE);
      long dead =
          Math.min(container.chunks(), tally.uncounted() - (options.all() ? 0 : tally.weighed()));
      if (dead > 0 || container.isSmall(domain.env().settings())) {
        int live = (int) (container.chunks() - dead);
        estimates.add(
            new ContainerUsage(
                container,
                live,
                (long) container.sizeBytes() * live / Math.max(1, container.chunks()),
                0,
                0));
      }
    }
    // The rest are of containers that are gone.
    tallies.replaceAll((_, _) -> Suspects.Tally.NONE);
    save(tallies);
    return estimates.stream()
        .filter(worthARound)
        .sorted(Comparator.comparingDouble(ContainerUsage::deadShare).reversed())
        .map(ContainerUsage::container)
        .toList();
  }

  private void save(Map<Long, Suspects.Tally> tallies) throws IOException {
    if (!tallies.isEmpty()) {
      Changes changes = new Changes();
      tallies.forEach((number, tally) -> Suspects.put(number, tally, changes));
      counter.write(changes);
    }
  }

  /** Returns the containers' new tallies. */
  private Map<Long, Suspects.Tally> mark(
      Domain domain, List<ContainerRecord> candidates, Holds.Watch watch, Live live, Phases phases)
      throws IOException {
    counter.catchUp(watch.names());
    phases.begin("mark", candidates.size());
    ChunkReader nodes = new ChunkReader(domain);
    LruCache<Fingerprint, Boolean> walked = new LruCache<>(REMEMBERED_NODES, _ -> 1);
    watch.forEachHeldRoot(
        phases,
        root -> {
          undelete(root, nodes, walked, live);
          phases.advance(0);
        });
    Lookup lookup = new Lookup(domain, live);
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

  /** All that lies under a node with a count has one too. */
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

    private final Domain domain;
    private final Live live;
    private final Map<Long, Suspects.Tally> tallies = new HashMap<>();
    private final Map<Long, List<Asked>> byContainer = new LinkedHashMap<>();
    private SortedBatch batch = new SortedBatch();

    Lookup(Domain domain, Live live) {
      this.domain = domain;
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
            tallies.put(number, new Suspects.Tally(uncounted, dead));
          });
      byContainer.clear();
      batch = new SortedBatch();
    }
  }
}
