package io.tiersift.engine.internal.catalog;

import io.tiersift.engine.internal.env.Settings;
import io.tiersift.format.ByteReader;
import io.tiersift.format.ByteWriter;
import io.tiersift.format.ContainerId;
import io.tiersift.format.ContainerTable;
import io.tiersift.format.FormatException;
import io.tiersift.format.RegionEntry;
import java.util.List;

/**
 * A data or tree container that a domain has committed.
 *
 * @param number its place in the domain's order of commits, from 1; the index refers to it by this
 * @param levels bit n is set if it holds chunks of level n
 * @param hasRebuildableTable whether its regions are known to describe themselves. Only the catalog
 *     keeps this, since a unit has two copies of every table anyway.
 */
public record ContainerRecord(
    long number,
    ContainerId id,
    int sizeBytes,
    int chunks,
    long levels,
    long createdMillis,
    TableLocation table,
    boolean hasRebuildableTable) {

  public static ContainerRecord of(
      long number, ContainerTable table, TableLocation location, long createdMillis) {
    long levels = 0;
    for (RegionEntry region : table.regions()) {
      levels |= 1L << region.level();
    }
    return new ContainerRecord(
        number,
        table.id(),
        table.containerBytes(),
        table.chunkCount(),
        levels,
        createdMillis,
        location,
        table.isRebuildable());
  }

  public static long chunksIn(List<ContainerRecord> containers) {
    return containers.stream().mapToLong(ContainerRecord::chunks).sum();
  }

  public ContainerRecord withTable(TableLocation location) {
    return new ContainerRecord(
        number, id, sizeBytes, chunks, levels, createdMillis, location, hasRebuildableTable);
  }

  /** Whether it is worth merging with others. */
  public boolean isSmall(Settings settings) {
    return sizeBytes < settings.containerBytes(id.kind()) / 4
        && chunks < ContainerTable.MAX_CHUNKS / 4;
  }

  /** Reads the form that a unit's journal has. */
  static ContainerRecord read(ByteReader in) throws FormatException {
    return read(in, false);
  }

  /** Reads the catalog's form, which since version 2 ends in a flag. */
  static ContainerRecord readListed(ByteReader in) throws FormatException {
    return read(in, true);
  }

  ByteWriter writeListed() {
    return write(new ByteWriter()).number(hasRebuildableTable ? 1 : 0);
  }

  private static ContainerRecord read(ByteReader in, boolean mayHaveFlag) throws FormatException {
    return new ContainerRecord(
        in.number(),
        ContainerId.read(in),
        in.numberUpTo(Integer.MAX_VALUE),
        in.numberUpTo(ContainerTable.MAX_CHUNKS),
        in.int64(),
        in.int64(),
        TableLocation.read(in),
        mayHaveFlag && in.hasMore() && in.numberUpTo(1) == 1);
  }

  ByteWriter write(ByteWriter out) {
    out.number(number);
    id.write(out);
    out.number(sizeBytes).number(chunks).int64(levels).int64(createdMillis);
    table.write(out);
    return out;
  }
}
