package io.tiersift.engine.internal.chunks.container;

import io.tiersift.engine.internal.env.Failures;
import io.tiersift.format.ContainerId;
import io.tiersift.format.ContainerTable;
import io.tiersift.format.FormatException;
import io.tiersift.format.Frame;
import io.tiersift.format.RegionEntry;
import io.tiersift.format.journal.ContainerRecord;
import java.io.IOException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;

/** Makes a table anew from the bytes of its container, whose regions describe themselves. */
public final class TableRebuild {
  /** A region that was opened and verified, with its sealed bytes. */
  @SuppressWarnings("ArrayRecordComponent") // Never compared.
  public record WholeRegion(RegionEntry entry, byte[] sealed) {}

  private TableRebuild() {}

  /**
   * Rebuilds a container's table from its bytes. Throws unless every region is whole and of format
   * version 2.
   */
  static ContainerTable of(ContainerRecord listing, byte[] bytes, ContainerStore store)
      throws FormatException {
    List<RegionEntry> entries = new ArrayList<>();
    for (int at = 0; at < bytes.length; at += entries.getLast().sealedBytes()) {
      entries.add(regionAt(at, listing.id(), bytes, store).entry());
    }
    if (entries.stream().mapToLong(entry -> entry.chunks().size()).sum() != listing.chunks()) {
      throw FormatException.corrupt(
          "container " + listing.id(), "it holds other chunks than the catalog says");
    }
    return new ContainerTable(listing.id(), entries);
  }

  /**
   * Returns the regions that are whole in a damaged container. It tries every offset where a region
   * might start, so that a damaged one hides no other.
   */
  public static List<WholeRegion> wholeRegions(ContainerId id, byte[] bytes, ContainerStore store)
      throws IOException {
    List<WholeRegion> regions = new ArrayList<>();
    for (int at = Frame.REGION.find(bytes, 0); at >= 0; at = Frame.REGION.find(bytes, at + 1)) {
      try {
        regions.add(regionAt(at, id, bytes, store));
      } catch (FormatException e) {
        Failures.rethrowUnlessDamage(e);
      }
    }
    return regions;
  }

  private static WholeRegion regionAt(int at, ContainerId id, byte[] bytes, ContainerStore store)
      throws FormatException {
    String subject = "the region at byte " + at + " of container " + id;
    byte[] sealed =
        Arrays.copyOfRange(
            bytes, at, at + Frame.statedBytes(bytes, at, bytes.length - at, subject));
    return new WholeRegion(
        store.sealer().describe(sealed, store.isRemote(id.kind()), subject), sealed);
  }
}
