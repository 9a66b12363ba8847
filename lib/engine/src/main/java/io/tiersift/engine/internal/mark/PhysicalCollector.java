package io.tiersift.engine.internal.mark;

import io.tiersift.engine.internal.catalog.ContainerRecord;
import io.tiersift.engine.internal.container.TableScan;
import io.tiersift.engine.internal.domain.Domain;
import io.tiersift.engine.internal.domain.Holds;
import io.tiersift.engine.internal.hash.HashVector;
import io.tiersift.engine.internal.hash.PerfectHash;
import io.tiersift.engine.internal.hash.TaggedHash;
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
  // The function, the live vector and the tags. Without tags the other chunks would set every bit.
  private static final double BITS_PER_CANDIDATE_CHUNK = 23;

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
    TableScan all = domain.scanTables(domain.containers().all());
    double sampleShare = chunksThatFit(BITS_PER_CHUNK) / (double) Math.max(1, all.chunkCount());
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
        (long) chunksThatFit(BITS_PER_CHUNK),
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
    PerfectHash hash = PerfectHash.build(members, expected, buildBytes, domain.env());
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
    List<ContainerRecord> carried = List.of();
    for (int next = 0; next < ranked.size(); ) {
      List<ContainerRecord> candidates = new ArrayList<>(carried);
      long chunks = domain.scanTables(carried).chunkCount();
      do {
        chunks += ranked.get(next).chunks();
        candidates.add(ranked.get(next++));
      } while (next < ranked.size()
          && chunks + ranked.get(next).chunks() <= chunksThatFit(BITS_PER_CANDIDATE_CHUNK));
      candidates.sort(Comparator.comparingLong(ContainerRecord::number));

      phases.begin("analyze", 0);
      TaggedHash hash =
          TaggedHash.build(
              domain.scanTables(candidates)::forEachChunk, chunks, memoryBytes / 2, domain.env());
      ChunkSet live = new VectorChunkSet(hash::slotOf, new HashVector(hash.hash()));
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
        carried =
            visitor.visit(
                new Round(watch, live, ContainerUsage.measure(domain, candidates, judge, phases)));
      }
    }
  }

  private Holds.Watch mark(Domain domain, ChunkSet live, Phases phases) throws IOException {
    Holds.Watch watch = domain.holds().watch(domain, live::add);
    boolean marked = false;
    try {
      PhysicalScan.run(domain, watch::forEachRoot, live::add, memoryBytes / 2, phases);
      marked = true;
      return watch;
    } finally {
      if (!marked) {
        watch.close();
      }
    }
  }

  private double chunksThatFit(double bitsEach) {
    return memoryBytes / 2.0 * Byte.SIZE / bitsEach;
  }
}
