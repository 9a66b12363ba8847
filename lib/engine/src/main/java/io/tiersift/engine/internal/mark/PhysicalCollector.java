package io.tiersift.engine.internal.mark;

import io.tiersift.engine.internal.catalog.ContainerRecord;
import io.tiersift.engine.internal.container.TableScan;
import io.tiersift.engine.internal.domain.Domain;
import io.tiersift.engine.internal.domain.Holds;
import io.tiersift.engine.internal.hash.HashVector;
import io.tiersift.engine.internal.hash.PerfectHash;
import io.tiersift.engine.internal.task.Phases;
import io.tiersift.format.Fingerprint;
import java.io.IOException;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.function.Predicate;

/**
 * The paper's PGC+: one physical scan into a perfect hash vector over all chunks. If that vector
 * does not fit, its PGC: a scan into a sample ranks the containers, and each further round marks as
 * many of the best as fit.
 */
public final class PhysicalCollector implements Collector {
  // The function, the live vector, and the vector that finds duplicates.
  private static final double BITS_PER_CHUNK = 4.1;

  private final long memoryBytes;

  /** Half of the memory is for vectors, and the rest for building them. */
  public PhysicalCollector(long memoryBytes) {
    this.memoryBytes = memoryBytes;
  }

  @Override
  public void run(
      Domain domain, Predicate<ContainerUsage> worthARound, Phases phases, RoundVisitor visitor)
      throws IOException {
    // Containers committed after this are left alone, so what is written meanwhile needs no bit.
    TableScan all = domain.scanTables(domain.containers().all(), phases);
    double sampleShare = chunksThatFit() / (double) Math.max(1, all.chunkCount());
    if (sampleShare >= 1) {
      markSample(domain, all, _ -> true, all.chunkCount(), phases, visitor);
      return;
    }
    long seed = domain.env().random().nextLong();
    Predicate<Fingerprint> sampled =
        chunk -> (PerfectHash.mix(chunk.word3(), seed) >>> 11) * 0x1p-53 < sampleShare;
    List<ContainerUsage> ranked = new ArrayList<>();
    markSample(
        domain,
        all,
        sampled,
        (long) chunksThatFit(),
        phases,
        round -> {
          ranked.addAll(round.usages());
          return List.of();
        });
    ranked.removeIf(worthARound.negate());
    ranked.sort(Comparator.comparingDouble(ContainerUsage::deadShare).reversed());
    markInRounds(domain, ranked.stream().map(ContainerUsage::container).toList(), phases, visitor);
  }

  /** Marks those chunks of all containers that are in a sample, which may be all of them. */
  private void markSample(
      Domain domain,
      TableScan all,
      Predicate<Fingerprint> sampled,
      long expected,
      Phases phases,
      RoundVisitor visitor)
      throws IOException {
    phases.begin("analyze", 0);
    PerfectHash.Members members =
        each ->
            all.forEachChunk(
                chunk -> {
                  if (sampled.test(chunk)) {
                    each.accept(chunk);
                  }
                });
    long buildBytes = memoryBytes - (long) (expected * BITS_PER_CHUNK / Byte.SIZE);
    PerfectHash hash = PerfectHash.build(members, expected, buildBytes, domain.env(), phases);
    VectorChunkSet live =
        new VectorChunkSet(
            chunk -> sampled.test(chunk) ? hash.slotOf(chunk) : -1, new HashVector(hash));
    try (Holds.Watch watch = mark(domain, live, phases)) {
      ContainerUsage.Judge exact = ContainerUsage.firstSeen(live, live.newEmpty());
      ContainerUsage.Judge judge =
          (container, region, chunk) ->
              sampled.test(chunk)
                  ? exact.judge(container, region, chunk)
                  : ContainerUsage.Verdict.UNKNOWN;
      var _ =
          visitor.visit(
              new Round(
                  watch, live, ContainerUsage.measure(domain, all.containers(), judge, phases)));
    }
  }

  private void markInRounds(
      Domain domain, List<ContainerRecord> ranked, Phases phases, RoundVisitor visitor)
      throws IOException {
    Rounds.over(
        domain,
        ranked,
        memoryBytes,
        phases,
        (candidates, newSet) -> {
          ChunkSet live = newSet.get();
          try (Holds.Watch watch = mark(domain, live, phases)) {
            // A newer copy may be outside this round, so only the index can find duplicates.
            ContainerUsage.Judge judge =
                (container, region, chunk) ->
                    ContainerUsage.Verdict.of(
                        live.contains(chunk)
                            && domain
                                .containers()
                                .newestCopy(container, chunk)
                                .region()
                                .equals(region));
            return visitor.visit(
                new Round(watch, live, ContainerUsage.measure(domain, candidates, judge, phases)));
          }
        });
  }

  private Holds.Watch mark(Domain domain, ChunkSet live, Phases phases) throws IOException {
    Holds.Watch watch = domain.holds().watch(domain, live::add);
    boolean marked = false;
    try {
      PhysicalScan.run(
          domain,
          visitor -> watch.forEachRoot(phases, visitor),
          live::add,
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
