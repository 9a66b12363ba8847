package io.tiersift.engine.internal.container;

import io.tiersift.cloud.MergedRead;
import io.tiersift.cloud.ObjectStore;
import io.tiersift.engine.internal.catalog.ContainerRecord;
import io.tiersift.engine.internal.catalog.TableLocation;
import io.tiersift.format.ContainerId;
import io.tiersift.format.ContainerKind;
import io.tiersift.format.ContainerTable;
import io.tiersift.format.FormatException;
import io.tiersift.format.RegionSealer;
import java.io.IOException;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Where a domain's containers are kept, and the key that opens them.
 *
 * @param home holds every container: a local directory, or a unit's bucket
 * @param mirror for a unit, the local copy of all but its data containers, which reads go to
 */
public record ContainerStore(ObjectStore home, @Nullable ObjectStore mirror, RegionSealer sealer) {
  // What a request costs in time or money, as bytes that could be read instead.
  private static final int LOCAL_GAP_BYTES = 16 << 10;
  private static final int CLOUD_GAP_BYTES = 128 << 10;

  public boolean isCloud() {
    return mirror != null;
  }

  /** Whether reading such a container crosses the WAN. */
  public boolean isRemote(ContainerKind kind) {
    return mirror != null && kind == ContainerKind.DATA;
  }

  /** The same containers, reached through a wrapper of their home. */
  public ContainerStore through(ObjectStore wrappedHome) {
    return new ContainerStore(wrappedHome, mirror, sealer);
  }

  /** Every store that keeps containers of a kind. Reads go to the first. */
  public List<ObjectStore> keepers(ContainerKind kind) {
    return mirror == null || kind == ContainerKind.DATA ? List.of(home) : List.of(mirror, home);
  }

  public void write(ContainerId id, byte[] bytes) throws IOException {
    for (ObjectStore keeper : keepers(id.kind())) {
      keeper.create(id.key(), bytes);
    }
  }

  public byte[] read(ContainerId id, int offset, int length) throws IOException {
    return keepers(id.kind()).getFirst().read(id.key(), offset, length);
  }

  public void delete(List<ContainerId> ids) throws IOException {
    if (mirror != null) {
      mirror.delete(ids.stream().filter(id -> !isRemote(id.kind())).map(ContainerId::key).toList());
    }
    home.delete(ids.stream().map(ContainerId::key).toList());
  }

  public Container load(ContainerRecord listing) throws IOException {
    return new Container(listing, readTable(listing.id(), listing.table()));
  }

  public ContainerTable readTable(ContainerId id, TableLocation at) throws IOException {
    return openTable(id, at, read(at.container(), at.offset(), at.length()));
  }

  public ContainerTable openTable(ContainerId id, TableLocation at, byte[] sealed)
      throws FormatException {
    String subject = "the table at byte " + at.offset() + " of container " + at.container();
    ContainerTable table =
        ContainerTable.decode(sealer.open(RegionSealer.Purpose.TABLE, sealed, subject), subject);
    if (!table.id().equals(id)) {
      throw FormatException.corrupt(subject, "it describes " + table.id() + ", expected " + id);
    }
    return table;
  }

  /** Plans the requests that fetch some regions of one container. */
  public List<MergedRead<Region>> planReads(List<Region> regions) {
    boolean remote = !regions.isEmpty() && isRemote(regions.getFirst().container().kind());
    return MergedRead.plan(
        regions, Region::offset, Region::sealedBytes, remote ? CLOUD_GAP_BYTES : LOCAL_GAP_BYTES);
  }

  public byte[] fetch(MergedRead<Region> read) throws IOException {
    return read(read.parts().getFirst().container(), read.offset(), read.length());
  }

  /** Reads, opens and verifies one region. */
  public byte[] readRegion(Region region) throws IOException {
    byte[] sealed = read(region.container(), region.offset(), region.sealedBytes());
    return open(region, sealed, region.offset(), new byte[region.chunks().plainBytes()]);
  }

  /** Opens and verifies a region into {@code plain}, from container bytes read at an offset. */
  public byte[] open(Region region, byte[] fetched, int fetchedFrom, byte[] plain)
      throws FormatException {
    sealer.openChunks(
        region.entry(), fetched, region.offset() - fetchedFrom, plain, region.toString());
    return plain;
  }
}
