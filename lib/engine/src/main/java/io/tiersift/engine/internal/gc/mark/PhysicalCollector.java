package io.tiersift.engine.internal.gc.mark;

import io.tiersift.engine.internal.catalog.ContainerSequence;
import io.tiersift.engine.internal.chunks.container.TableScan;
import io.tiersift.engine.internal.chunks.domain.DomainReader;
import io.tiersift.engine.internal.chunks.domain.Holds;
import io.tiersift.engine.internal.env.Phases;
import io.tiersift.engine.internal.gc.hash.HashVector;
import io.tiersift.engine.internal.gc.hash.PerfectHash;
import io.tiersift.format.Fingerprint;
import io.tiersift.format.journal.ContainerRecord;
import java.io.IOException;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/**
 * Marks by one physical scan into a perfect hash vector over all chunks, which is the paper's PGC+.
 * If that vector does not fit in memory, it falls back on the paper's PGC: a scan into a sample
 * ranks the containers, and each further round marks as many of the best as fit.
 */
public final class PhysicalCollector implements Collector {
  // The hash function, the live vector, and the vector that finds duplicates.
  private static final double BITS_PER_CHUNK = 4.1;

  private final long memoryBytes;

  /** Makes a collector that uses half of its memory for vectors, and the rest for building them. */
  public PhysicalCollector(long memoryBytes) {
    this.memoryBytes = memoryBytes;
  }

  @Override
  public void run(
      DomainReader domain,
      Predicate<ContainerUsage> isWorthMarking,
      Phases phases,
      RoundVisitor visitor)
      throws IOException {
    // Containers committed after this are left alone, so what is written meanwhile needs no bit.
    TableScan all = domain.scanTables(domain.containers().all(), phases);
    long chunks = all.containers().sum(ContainerRecord::chunks);
    double sampleShare = chunksThatFit() / (double) Math.max(1, chunks);
    if (sampleShare >= 1) {
      markSample(domain, all, all::forEachBatch, null, chunks, phases, visitor);
      return;
    }
    long seed = domain.env().random().nextLong();
    Predicate<Fingerprint> sampled =
        chunk -> (PerfectHash.mix(chunk.word3(), seed) >>> 11) * 0x1p-53 < sampleShare;
    List<ContainerUsage> ranked = new ArrayList<>();
    RoundVisitor ranking =
        round -> {
          ranked.addAll(round.usages());
          return Next.GO_ON;
        };
    markSample(
        domain,
        all,
        each -> all.forEachBatch(batch -> each.accept(batch.stream().filter(sampled).toList())),
        sampled,
        (long) chunksThatFit(),
        phases,
        ranking.behind(isWorthMarking::test));
    ranked.sort(Comparator.comparingDouble(ContainerUsage::deadShare).reversed());
    markInRounds(domain, ranked.stream().map(ContainerUsage::container).toList(), phases, visitor);
  }

  /** Marks those chunks of all containers that are in a sample, or without one all of them. */
  private void markSample(
      DomainReader domain,
      TableScan all,
      PerfectHash.Members members,
      @Nullable Predicate<Fingerprint> sampled,
      long expected,
      Phases phases,
      RoundVisitor visitor)
      throws IOException {
    phases.begin("analyze", 0);
    long buildBytes = memoryBytes - (long) (expected * BITS_PER_CHUNK / Byte.SIZE);
    PerfectHash hash = PerfectHash.build(members, expected, buildBytes, domain.env(), phases);
    VectorChunkSet live =
        new VectorChunkSet(
            chunk -> sampled == null || sampled.test(chunk) ? hash.slotOf(chunk) : -1,
            new HashVector(hash));
    try (Holds.Watch watch = mark(domain, live, phases)) {
      boolean isWhole = sampled == null;
      boolean hasDeltas = all.containers().filter(ContainerRecord::hasDeltas).count() > 0;
      Expansion.Finder expansions = Expansion.Finder.NOTHING;
      // In a unit, expanding a delta would mean downloading its bases.
      if (hasDeltas && isWhole && !domain.store().hasRemoteHome()) {
        expansions =
            Expansion.finder(domain, live, BasePins.pinFindingSoleBases(domain, live, phases));
      } else {
        BasePins.pin(domain, live, phases);
      }
      List<ContainerUsage> usages =
          ContainerUsage.measure(
              domain, all.containers(), live.firstCopies(hasDeltas), expansions, visitor, phases);
      var _ = visitor.visit(new Round(watch, live, usages, isWhole));
    }
  }

  private void markInRounds(
      DomainReader domain, List<ContainerRecord> ranked, Phases phases, RoundVisitor visitor)
      throws IOException {
    MarkRounds.over(
        domain,
        ranked,
        memoryBytes,
        phases,
        (candidates, newSet) -> {
          ChunkSet live = newSet.get();
          try (Holds.Watch watch = mark(domain, live, phases)) {
            BasePins.pin(domain, live, phases);
            NewerCopies newer = new NewerCopies(domain, live);
            // A newer copy may be outside this round, so only the index can find duplicates.
            ContainerUsage.Judge judge =
                ContainerUsage.judging(
                    (container, region, chunk) ->
                        live.contains(region.chunks().fingerprint(chunk))
                            && newer
                                .keptInPlaceOf(container, region, chunk)
                                .region()
                                .equals(region));
            return visitor.visit(
                new Round(
                    watch,
                    live,
                    ContainerUsage.measure(
                        domain,
                        ContainerSequence.of(candidates),
                        judge,
                        Expansion.Finder.NOTHING,
                        visitor,
                        phases),
                    false));
          }
        });
  }

  private Holds.Watch mark(DomainReader domain, ChunkSet live, Phases phases) throws IOException {
    Holds.Watch watch = domain.watch(live::add);
    boolean marked = false;
    try {
      PhysicalScan.run(
          domain,
          visitor -> watch.forEachRoot(phases, visitor),
          live::addAll,
          memoryBytes / 2,
          phases);
      marked = true;
      return watch;
    } finally {
      if (!marked) {
        watch.close();
      }
    }
  }

  private double chunksThatFit() {
    return memoryBytes / 2.0 * Byte.SIZE / BITS_PER_CHUNK;
  }
}
