package io.tiersift.engine.internal.gc.count;

import io.tiersift.engine.internal.catalog.CatalogSnapshot;
import io.tiersift.engine.internal.chunks.domain.DomainReader;
import io.tiersift.engine.internal.env.KeyValueStore;
import io.tiersift.engine.internal.env.Phases;
import io.tiersift.engine.internal.gc.hash.PerfectHash;
import io.tiersift.engine.internal.gc.mark.PhysicalScan;
import io.tiersift.format.Fingerprint;
import io.tiersift.format.journal.ContainerRecord;
import io.tiersift.io.task.OrderedTasks;
import java.io.IOException;
import java.util.ArrayList;
import java.util.Collection;
import java.util.List;
import java.util.function.Consumer;
import java.util.stream.IntStream;

/**
 * Checks every count against a physical scan, without keeping anything in memory for each chunk.
 * For each partition, both sides sum a freshly seeded hash of each chunk, once for each reference
 * to it.
 */
final class CountAudit {
  private static final String PHASE = "audit";

  private record Sum(long references, long hashes) {}

  private final long seed;

  private CountAudit(long seed) {
    this.seed = seed;
  }

  /**
   * Throws if any count differs from the trees and the deltas. The counts must have caught up with
   * the snapshot {@code names}.
   */
  static void run(
      DomainReader domain, ReferenceCounter counter, CatalogSnapshot names, Phases phases)
      throws IOException {
    KeyValueStore counts = counter.map();
    CountAudit audit = new CountAudit(domain.env().random().nextLong());
    List<Sum> scanned = audit.scan(domain, names, counter.lastContainer(), phases);
    List<Sum> counted = new ArrayList<>();
    phases.begin(PHASE, CountKey.PARTITIONS);
    try (OrderedTasks summing = domain.env().cpuStage()) {
      for (int partition : IntStream.range(0, CountKey.PARTITIONS).toArray()) {
        // A few at a time, so that the threads of the pool keep serving writers too.
        summing.submit(() -> audit.sum(counts, partition), counted::add);
        if ((partition + 1) % Math.max(1, domain.env().cores() / 2) == 0) {
          summing.drain();
        }
        phases.advance(1);
      }
      summing.drain();
    }
    long wrong =
        IntStream.range(0, CountKey.PARTITIONS)
            .filter(i -> !scanned.get(i).equals(counted.get(i)))
            .count();
    if (wrong > 0) {
      throw new StaleCountsException(
          "they differ from the trees in %d of %d partitions, with %d references counted and %d found"
              .formatted(wrong, CountKey.PARTITIONS, references(counted), references(scanned)));
    }
  }

  private List<Sum> scan(
      DomainReader domain, CatalogSnapshot names, long lastContainer, Phases phases)
      throws IOException {
    long[] references = new long[CountKey.PARTITIONS];
    long[] hashes = new long[CountKey.PARTITIONS];
    Consumer<Collection<Fingerprint>> summing =
        chunks -> {
          synchronized (references) {
            for (Fingerprint chunk : chunks) {
              int partition = CountKey.partitionOf(chunk.word0());
              references[partition]++;
              hashes[partition] += PerfectHash.mix(chunk.word0(), seed);
            }
          }
        };
    PhysicalScan.run(
        domain,
        visitor -> names.forEachRootIn(domain.tier(), visitor),
        summing::accept,
        domain.env().settings().cleanMemoryBytes() / 2,
        PHASE,
        phases);
    domain
        .scanTables(
            domain.containers().between(0, lastContainer).filter(ContainerRecord::hasDeltas),
            phases)
        .forEach(container -> summing.accept(container.table().bases()));
    return IntStream.range(0, CountKey.PARTITIONS)
        .mapToObj(i -> new Sum(references[i], hashes[i]))
        .toList();
  }

  private Sum sum(KeyValueStore counts, int partition) throws IOException {
    long references = 0;
    long hashes = 0;
    try (KeyValueStore.Cursor cursor = counts.cursor()) {
      cursor.seek(CountKey.all(), CountKey.startOf(partition));
      while (cursor.next() && CountKey.partitionOf(CountKey.prefixIn(cursor.key())) == partition) {
        long count = SortedBatch.countIn(cursor.value());
        references += count;
        hashes += count * PerfectHash.mix(CountKey.prefixIn(cursor.key()), seed);
      }
    }
    return new Sum(references, hashes);
  }

  private static long references(List<Sum> sums) {
    return sums.stream().mapToLong(Sum::references).sum();
  }
}
