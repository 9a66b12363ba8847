package io.tiersift.engine.internal.container;

import static java.util.Objects.requireNonNull;

import io.tiersift.cloud.MergedRead;
import io.tiersift.cloud.ObjectStore;
import io.tiersift.cloud.ObjectStoreException;
import io.tiersift.cloud.PrefixedObjectStore;
import io.tiersift.cloud.directory.DiskErrors;
import io.tiersift.engine.internal.catalog.ContainerRecord;
import io.tiersift.engine.internal.catalog.DamageRecord;
import io.tiersift.engine.internal.catalog.TableLocation;
import io.tiersift.engine.internal.task.Failures;
import io.tiersift.format.ContainerId;
import io.tiersift.format.ContainerKind;
import io.tiersift.format.ContainerTable;
import io.tiersift.format.FormatException;
import io.tiersift.format.RegionSealer;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.random.RandomGenerator;
import org.jspecify.annotations.Nullable;

/**
 * Where a domain's containers are kept, and the key that opens them.
 *
 * @param home holds every container: a local directory, or a unit's bucket
 * @param mirror for a unit, the local copy of all but its data containers, which reads go to
 * @param spares for the active tier, a second copy of its trees, and of the tables that could not
 *     be rebuilt from their containers
 * @param damage hears of each damaged copy that a read meets, even if another copy serves
 */
public record ContainerStore(
    ObjectStore home,
    @Nullable ObjectStore mirror,
    @Nullable ObjectStore spares,
    RegionSealer sealer,
    DamageListener damage) {
  // What a request costs in time or money, as bytes that could be read instead.
  private static final int LOCAL_GAP_BYTES = 16 << 10;
  private static final int CLOUD_GAP_BYTES = 128 << 10;

  public static ContainerStore ofActiveTier(ObjectStore directory, RegionSealer sealer) {
    return new ContainerStore(directory, null, sparesIn(directory), sealer, DamageListener.NONE);
  }

  public static ContainerStore ofUnit(ObjectStore bucket, ObjectStore mirror, RegionSealer sealer) {
    return new ContainerStore(bucket, mirror, null, sealer, DamageListener.NONE);
  }

  public static ObjectStore sparesIn(ObjectStore activeTier) {
    return new PrefixedObjectStore(activeTier, "spare/");
  }

  public ContainerStore reportingTo(DamageListener listener) {
    return new ContainerStore(home, mirror, spares, sealer, listener);
  }

  public boolean isCloud() {
    return mirror != null;
  }

  /** Whether reading such a container crosses the WAN. */
  public boolean isRemote(ContainerKind kind) {
    return mirror != null && kind == ContainerKind.DATA;
  }

  /** The same containers, reached through a wrapper of their home. */
  public ContainerStore through(ObjectStore wrappedHome) {
    return new ContainerStore(wrappedHome, mirror, spares, sealer, damage);
  }

  /** Every store that may keep containers of a kind. Reads go to the first. */
  public List<ObjectStore> keepers(ContainerKind kind) {
    if (kind == ContainerKind.DATA) {
      return List.of(home);
    }
    return mirror != null ? List.of(mirror, home) : List.of(home, requireNonNull(spares));
  }

  /** Every store that must keep a table. */
  public List<ObjectStore> keepersOfTable(boolean isRebuildable) {
    return isRebuildable && !isCloud() ? List.of(home) : keepers(ContainerKind.METADATA);
  }

  /** The local store beside the home: a unit's mirror, or the active tier's spares. */
  public ObjectStore secondKeeper() {
    return mirror != null ? mirror : requireNonNull(spares);
  }

  /** What a container takes in its tier. A unit's mirror is not counted. */
  public long storedBytes(ContainerRecord container) {
    return (long) container.sizeBytes() * (isCloud() ? 1 : keepers(container.id().kind()).size());
  }

  /** Writes every copy. A bucket is then asked what it has, since that may become the last copy. */
  void write(ContainerId id, byte[] bytes, List<ObjectStore> keepers) throws IOException {
    for (ObjectStore keeper : keepers) {
      keeper.create(id.key(), bytes);
    }
    if (isCloud()) {
      new Confirmation(this).ofUpload(id, bytes);
    }
  }

  public ObjectStore.Deletion delete(List<ContainerId> ids) throws IOException {
    secondKeeper()
        .delete(
            ids.stream()
                .filter(id -> id.kind() != ContainerKind.DATA)
                .map(ContainerId::key)
                .toList());
    return home.delete(ids.stream().map(ContainerId::key).toList());
  }

  /** Reads one copy. What the disk cannot read is damage, like what it returns changed. */
  public static byte[] read(ObjectStore keeper, ContainerId id, long offset, int length)
      throws IOException {
    try {
      return keeper.read(id.key(), offset, length);
    } catch (ObjectStoreException e) {
      if (DiskErrors.isMediaError(e)) {
        throw FormatException.corrupt("container " + id, String.valueOf(e.getMessage()));
      }
      throw e;
    }
  }

  /** Reads a table from any copy, or else rebuilds it if that takes no download. */
  public Container load(ContainerRecord listing) throws IOException {
    List<IOException> failures = new ArrayList<>();
    ContainerTable table =
        fromAnyCopy(
            ContainerKind.METADATA,
            keeper -> readTable(keeper, listing.id(), listing.table()),
            failures);
    if (table == null && !isRemote(listing.id().kind())) {
      table = rebuildTable(listing);
    }
    if (!failures.isEmpty()) {
      damage.add(
          listing,
          DamageRecord.ofTable(
              table == null ? DamageRecord.TableState.LOST : DamageRecord.TableState.BAD_COPY,
              String.valueOf(failures.getFirst().getMessage())));
    }
    if (table == null) {
      throw ofHome(failures);
    }
    return new Container(listing, table);
  }

  /** Reads the whole container. Returns null if it is damaged too, or of format version 1. */
  public @Nullable ContainerTable rebuildTable(ContainerRecord listing) throws IOException {
    return fromAnyCopy(
        listing.id().kind(),
        keeper ->
            TableRebuild.of(listing, read(keeper, listing.id(), 0, listing.sizeBytes()), this),
        new ArrayList<>());
  }

  /** Reads the copy of a table that one keeper has. */
  public ContainerTable readTable(ObjectStore keeper, ContainerId id, TableLocation at)
      throws IOException {
    String subject = "the table at byte " + at.offset() + " of container " + at.container();
    ContainerTable table =
        openTable(read(keeper, at.container(), at.offset(), at.length()), subject);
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
    return read(keepers(id.kind()).getFirst(), id, read.offset(), read.length());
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
    List<IOException> failures = new ArrayList<>();
    byte[] whole =
        fromAnyCopy(
            region.container().kind(),
            keeper -> {
              byte[] sealed =
                  read(keeper, region.container(), region.offset(), region.sealedBytes());
              open(region, sealed, region.offset(), plain);
              return sealed;
            },
            failures);
    if (whole == null) {
      noteLost(region, ofHome(failures));
      throw ofHome(failures);
    }
    if (!failures.isEmpty()) {
      damage.add(
          region.table(),
          DamageRecord.ofRegions(0, 0, String.valueOf(failures.getFirst().getMessage())));
    }
    return whole;
  }

  /**
   * Notes a region that has no whole copy. A data file that is missing or cut takes others with it.
   */
  private void noteLost(Region region, IOException failure) {
    int from = region.index();
    int to = from + 1;
    if (failure instanceof ObjectStoreException known
        && region.container().kind() == ContainerKind.DATA) {
      from = known.reason() == ObjectStoreException.Reason.NOT_FOUND ? 0 : from;
      to = region.table().regions().size();
    }
    damage.add(
        region.table(), DamageRecord.ofRegions(from, to, String.valueOf(failure.getMessage())));
  }

  private interface CopyReader<T> {
    T readFrom(ObjectStore keeper) throws IOException;
  }

  /**
   * Returns null if every copy is damaged, and collects why. Only damage to the mirror makes a read
   * of metadata go to the bucket.
   */
  private <T> @Nullable T fromAnyCopy(
      ContainerKind kind, CopyReader<T> reader, List<IOException> failures) throws IOException {
    for (ObjectStore keeper : keepers(kind)) {
      try {
        return reader.readFrom(keeper);
      } catch (IOException e) {
        Failures.requireDamage(e);
        failures.add(e);
      }
    }
    return null;
  }

  /** Of the failures of all copies, that of the home's. */
  private IOException ofHome(List<IOException> failures) {
    return isCloud() ? failures.getLast() : failures.getFirst();
  }

  /** Opens and verifies a region into {@code plain}, from container bytes read at an offset. */
  public byte[] open(Region region, byte[] fetched, int fetchedFrom, byte[] plain)
      throws FormatException {
    sealer.openChunks(
        region.entry(), fetched, region.offset() - fetchedFrom, plain, region.toString());
    return plain;
  }
}
