package io.tiersift.format.journal;

import io.tiersift.format.ByteReader;
import io.tiersift.format.ByteWriter;
import io.tiersift.format.ContainerId;
import io.tiersift.format.ContainerKind;
import io.tiersift.format.ContainerTable;
import io.tiersift.format.FormatException;
import io.tiersift.format.RegionEntry;
import java.util.List;

/**
 * A data or tree container that a domain has committed.
 *
 * @param number its place in the domain's order of commits, from 1; the index refers to it by this
 * @param levels bit n is set if it holds chunks of level n. A data container's highest bit is set
 *     if it holds deltas.
 * @param hasRebuildableTable whether its regions are known to describe themselves. Only the catalog
 *     keeps this, since a unit has two copies of every table anyway.
 * @param plainBytes the size of its chunks before compression. Only the catalog keeps this too, and
 *     where it is unknown it is taken to be {@code sizeBytes}.
 */
public record ContainerRecord(
    long number,
    ContainerId id,
    int sizeBytes,
    int chunks,
    long levels,
    long createdMillis,
    TableLocation table,
    boolean hasRebuildableTable,
    long plainBytes) {

  private static final long HAS_DELTAS = Long.MIN_VALUE;

  public static ContainerRecord of(
      long number, ContainerTable table, TableLocation location, long createdMillis) {
    long levels = 0;
    long plainBytes = 0;
    for (RegionEntry region : table.regions()) {
      levels |= 1L << region.level() | (region.chunks().areDeltas() ? HAS_DELTAS : 0);
      plainBytes += region.chunks().wholeBytes();
    }
    return new ContainerRecord(
        number,
        table.id(),
        table.containerBytes(),
        table.chunkCount(),
        levels,
        createdMillis,
        location,
        table.isRebuildable(),
        plainBytes);
  }

  public static long chunksIn(List<ContainerRecord> containers) {
    return containers.stream().mapToLong(ContainerRecord::chunks).sum();
  }

  public boolean hasDeltas() {
    return id.kind() == ContainerKind.DATA && (levels & HAS_DELTAS) != 0;
  }

  public ContainerRecord withTable(TableLocation location) {
    return new ContainerRecord(
        number,
        id,
        sizeBytes,
        chunks,
        levels,
        createdMillis,
        location,
        hasRebuildableTable,
        plainBytes);
  }

  /** Reads a record in the form that a unit's journal stores. */
  static ContainerRecord read(ByteReader in) throws FormatException {
    long number = in.number();
    ContainerId id = ContainerId.read(in);
    int sizeBytes = in.numberUpTo(Integer.MAX_VALUE);
    return new ContainerRecord(
        number,
        id,
        sizeBytes,
        in.numberUpTo(ContainerTable.MAX_CHUNKS),
        in.int64(),
        in.int64(),
        TableLocation.read(in),
        false,
        sizeBytes);
  }

  /**
   * Reads a record in the form that the catalog stores, which since version 2 has two more fields.
   */
  public static ContainerRecord readCatalogForm(ByteReader in) throws FormatException {
    ContainerRecord start = read(in);
    return new ContainerRecord(
        start.number,
        start.id,
        start.sizeBytes,
        start.chunks,
        start.levels,
        start.createdMillis,
        start.table,
        in.hasMore() && in.numberUpTo(1) == 1,
        in.hasMore() ? in.number() : start.plainBytes);
  }

  public ByteWriter writeCatalogForm() {
    return write(new ByteWriter()).number(hasRebuildableTable ? 1 : 0).number(plainBytes);
  }

  ByteWriter write(ByteWriter out) {
    out.number(number);
    id.write(out);
    out.number(sizeBytes).number(chunks).int64(levels).int64(createdMillis);
    table.write(out);
    return out;
  }
}
