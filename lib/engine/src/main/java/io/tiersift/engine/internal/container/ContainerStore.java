package io.tiersift.engine.internal.container;

import io.tiersift.cloud.MergedRead;
import io.tiersift.cloud.ObjectStore;
import io.tiersift.cloud.ObjectStoreException;
import io.tiersift.engine.internal.catalog.ContainerRecord;
import io.tiersift.engine.internal.catalog.TableLocation;
import io.tiersift.engine.internal.task.Failures;
import io.tiersift.format.Checksums;
import io.tiersift.format.ContainerId;
import io.tiersift.format.ContainerKind;
import io.tiersift.format.ContainerTable;
import io.tiersift.format.FormatException;
import io.tiersift.format.RegionSealer;
import java.io.IOException;
import java.util.List;
import java.util.OptionalInt;
import java.util.random.RandomGenerator;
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

  /** Writes every copy. A bucket is then asked what it has, since that may become the last copy. */
  void write(ContainerId id, byte[] bytes) throws IOException {
    for (ObjectStore keeper : keepers(id.kind())) {
      keeper.create(id.key(), bytes);
    }
    if (isCloud()) {
      confirm(id, bytes.length, OptionalInt.of(Checksums.crc32c(bytes)));
    }
  }

  /** Throws unless the home has a container, at its size and checksum. It downloads nothing. */
  public void confirm(ContainerId id, int sizeBytes, OptionalInt crc32c) throws IOException {
    String subject = "container " + id + (isCloud() ? " in the bucket" : "");
    ObjectStore.Stat stat =
        home.stat(id.key()).orElseThrow(() -> ObjectStoreException.notFound(subject));
    if (stat.sizeBytes() != sizeBytes
        || (stat.crc32c().isPresent() && crc32c.isPresent() && !stat.crc32c().equals(crc32c))) {
      throw FormatException.corrupt(subject, "its size or checksum is not what its table says");
    }
  }

  public ObjectStore.Deletion delete(List<ContainerId> ids) throws IOException {
    if (mirror != null) {
      mirror.delete(ids.stream().filter(id -> !isRemote(id.kind())).map(ContainerId::key).toList());
    }
    return home.delete(ids.stream().map(ContainerId::key).toList());
  }

  public Container load(ContainerRecord listing) throws IOException {
    return new Container(listing, readTable(listing.id(), listing.table()));
  }

  private ContainerTable readTable(ContainerId id, TableLocation at) throws IOException {
    return fromAnyCopy(ContainerKind.METADATA, keeper -> readTable(keeper, id, at));
  }

  /** Reads the copy of a table that one keeper has. */
  public ContainerTable readTable(ObjectStore keeper, ContainerId id, TableLocation at)
      throws IOException {
    String subject = "the table at byte " + at.offset() + " of container " + at.container();
    ContainerTable table =
        openTable(keeper.read(at.container().key(), at.offset(), at.length()), subject);
    if (!table.id().equals(id)) {
      throw FormatException.corrupt(subject, "it describes " + table.id() + ", expected " + id);
    }
    return table;
  }

  public byte[] sealTable(ContainerTable table, RandomGenerator random) {
    return sealer.seal(RegionSealer.Purpose.TABLE, table.encode(), random);
  }

  public ContainerTable openTable(byte[] sealed, String subject) throws FormatException {
    return ContainerTable.decode(sealer.open(RegionSealer.Purpose.TABLE, sealed, subject), subject);
  }

  /** Plans the requests that fetch some regions of one container. */
  List<MergedRead<Region>> planReads(List<Region> regions) {
    return planReads(regions, 0);
  }

  /** A slow disk is worth reading across wider gaps. In a bucket those bytes would be billed. */
  public List<MergedRead<Region>> planReads(List<Region> regions, int localGapBytes) {
    boolean remote = !regions.isEmpty() && isRemote(regions.getFirst().container().kind());
    return MergedRead.plan(
        regions,
        Region::offset,
        Region::sealedBytes,
        remote ? CLOUD_GAP_BYTES : Math.max(LOCAL_GAP_BYTES, localGapBytes));
  }

  public byte[] fetch(MergedRead<Region> read) throws IOException {
    ContainerId id = read.parts().getFirst().container();
    return keepers(id.kind()).getFirst().read(id.key(), read.offset(), read.length());
  }

  /** Reads, opens and verifies one region. */
  public byte[] readRegion(Region region) throws IOException {
    byte[] plain = new byte[region.chunks().plainBytes()];
    var _ = readVerified(region, plain);
    return plain;
  }

  /** Verifies one region as deeply, and returns it sealed. */
  public byte[] readSealed(Region region) throws IOException {
    return readVerified(region, new byte[region.chunks().plainBytes()]);
  }

  private byte[] readVerified(Region region, byte[] plain) throws IOException {
    return fromAnyCopy(
        region.container().kind(),
        keeper -> {
          byte[] sealed =
              keeper.read(region.container().key(), region.offset(), region.sealedBytes());
          open(region, sealed, region.offset(), plain);
          return sealed;
        });
  }

  private interface CopyReader<T> {
    T readFrom(ObjectStore keeper) throws IOException;
  }

  /** Only damage to the mirror makes a read of metadata go to the bucket. */
  private <T> T fromAnyCopy(ContainerKind kind, CopyReader<T> reader) throws IOException {
    if (mirror != null && !isRemote(kind)) {
      try {
        return reader.readFrom(mirror);
      } catch (IOException e) {
        Failures.requireDamage(e);
      }
    }
    return reader.readFrom(home);
  }

  /** Opens and verifies a region into {@code plain}, from container bytes read at an offset. */
  public byte[] open(Region region, byte[] fetched, int fetchedFrom, byte[] plain)
      throws FormatException {
    sealer.openChunks(
        region.entry(), fetched, region.offset() - fetchedFrom, plain, region.toString());
    return plain;
  }
}
