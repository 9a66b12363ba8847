package io.tiersift.engine.internal.mark;

import io.tiersift.engine.internal.catalog.ContainerRecord;
import io.tiersift.engine.internal.container.TableScan;
import io.tiersift.engine.internal.domain.Domain;
import io.tiersift.engine.internal.hash.HashVector;
import io.tiersift.engine.internal.hash.PerfectHash;
import io.tiersift.engine.internal.task.Phases;
import io.tiersift.format.Fingerprint;
import java.io.IOException;
import java.util.List;

/**
 * The chunks under some trees, as a bit for each chunk of a domain.
 *
 * @param lastContainer the bits are exact for containers up to this number. A chunk of a later one
 *     may have another's slot.
 */
public record Selection(HashVector bits, long lastContainer) {
  /** Marks the trees. The caller holds the domain's maintenance lock. */
  public static Selection of(Domain domain, PhysicalScan.Roots roots, Phases phases)
      throws IOException {
    phases.begin("analyze", 0);
    List<ContainerRecord> containers = domain.containers().all();
    TableScan tables = domain.scanTables(containers, phases);
    PerfectHash hash =
        PerfectHash.build(
            tables::forEachChunk, tables.chunkCount(), buildBytes(domain), domain.env(), phases);
    Selection selection =
        new Selection(
            new HashVector(hash), containers.isEmpty() ? 0 : containers.getLast().number());
    PhysicalScan.run(
        domain, roots, chunk -> selection.bits.set(hash.slotOf(chunk)), buildBytes(domain), phases);
    return selection;
  }

  /** Unmarks trees that were there when this was made, under the same hold of the lock. */
  public void unmark(Domain domain, PhysicalScan.Roots roots, Phases phases) throws IOException {
    PhysicalScan.run(domain, roots, this::remove, buildBytes(domain), phases);
  }

  public boolean contains(Fingerprint chunk) {
    return bits.get(bits.hash().slotOf(chunk));
  }

  /** Returns whether the chunk was selected. */
  public boolean remove(Fingerprint chunk) {
    return bits.clear(bits.hash().slotOf(chunk));
  }

  public Selection copy() {
    return new Selection(bits.copy(), lastContainer);
  }

  /** The containers that the bits are exact for, oldest first. */
  public List<ContainerRecord> containers(Domain domain) throws IOException {
    return domain.containers().all().stream()
        .filter(container -> container.number() <= lastContainer)
        .toList();
  }

  private static long buildBytes(Domain domain) {
    return domain.env().settings().cleanMemoryBytes() / 2;
  }
}
