package io.tiersift.engine.internal.gc.mark;

import io.tiersift.engine.internal.catalog.ContainerSequence;
import io.tiersift.engine.internal.chunks.container.TableScan;
import io.tiersift.engine.internal.chunks.domain.DomainReader;
import io.tiersift.engine.internal.env.Phases;
import io.tiersift.engine.internal.gc.hash.HashVector;
import io.tiersift.engine.internal.gc.hash.PerfectHash;
import io.tiersift.format.Fingerprint;
import io.tiersift.format.journal.ContainerRecord;
import java.io.IOException;
import java.util.function.Predicate;

/**
 * The set of chunks under some trees, as a bit for each chunk of a domain.
 *
 * @param lastContainer the bits are exact for containers up to this number. A chunk of a later one
 *     may have another's slot.
 */
public record ChunkSelection(HashVector bits, long lastContainer) {
  /** Selects every chunk under the given roots. The caller holds the domain's maintenance lock. */
  public static ChunkSelection of(DomainReader domain, PhysicalScan.Roots roots, Phases phases)
      throws IOException {
    return ofSlice(domain, roots, _ -> true, 1, phases);
  }

  /**
   * Selects as {@link #of} does, but has bits only for the chunks of one slice, which is one of
   * {@code slices} of about the same size. It must be asked about no other chunk.
   */
  public static ChunkSelection ofSlice(
      DomainReader domain,
      PhysicalScan.Roots roots,
      Predicate<Fingerprint> slice,
      int slices,
      Phases phases)
      throws IOException {
    long last = domain.containers().lastNumber();
    TableScan tables = domain.scanTables(domain.containers().between(0, last), phases);
    phases.begin("analyze", 0);
    PerfectHash hash =
        PerfectHash.build(
            each ->
                tables.forEachBatch(batch -> each.accept(batch.stream().filter(slice).toList())),
            tables.containers().sum(ContainerRecord::chunks) / slices,
            buildBytes(domain),
            domain.env(),
            phases);
    return mark(domain, roots, slice, hash, last, phases);
  }

  private static ChunkSelection mark(
      DomainReader domain,
      PhysicalScan.Roots roots,
      Predicate<Fingerprint> slice,
      PerfectHash hash,
      long last,
      Phases phases)
      throws IOException {
    HashVector bits = new HashVector(hash);
    PhysicalScan.run(
        domain,
        roots,
        new VectorChunkSet(chunk -> slice.test(chunk) ? hash.slotOf(chunk) : -1, bits)::addAll,
        buildBytes(domain),
        phases);
    return new ChunkSelection(bits, last);
  }

  /**
   * Selects the chunks of the same slice that are under other roots. Those trees must have existed
   * when this selection was made, and the maintenance lock must have been held since.
   */
  public ChunkSelection another(
      DomainReader domain, PhysicalScan.Roots roots, Predicate<Fingerprint> slice, Phases phases)
      throws IOException {
    return mark(domain, roots, slice, bits.hash(), lastContainer, phases);
  }

  public void add(Fingerprint chunk) {
    var _ = bits.set(bits.hash().slotOf(chunk));
  }

  public boolean contains(Fingerprint chunk) {
    return bits.get(bits.hash().slotOf(chunk));
  }

  /** Removes a chunk from the selection, and returns whether it was selected. */
  public boolean remove(Fingerprint chunk) {
    return bits.clear(bits.hash().slotOf(chunk));
  }

  public ChunkSelection copy() {
    return new ChunkSelection(bits.copy(), lastContainer);
  }

  /** The containers that the bits are exact for, oldest first. */
  public ContainerSequence containers(DomainReader domain) {
    return domain.containers().between(0, lastContainer);
  }

  private static long buildBytes(DomainReader domain) {
    return domain.env().settings().cleanMemoryBytes() / 2;
  }
}
