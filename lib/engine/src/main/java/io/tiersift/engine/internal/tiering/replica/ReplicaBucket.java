package io.tiersift.engine.internal.tiering.replica;

import io.tiersift.api.unit.UnitUrl;
import io.tiersift.engine.internal.env.Changes;
import io.tiersift.engine.internal.tiering.journal.StoreKeys;
import io.tiersift.format.ByteReader;
import io.tiersift.format.ByteWriter;
import io.tiersift.format.FormatException;
import io.tiersift.format.Frame;
import io.tiersift.format.RegionSealer;
import io.tiersift.io.task.IoRunnable;
import io.tiersift.objectstore.ForwardingObjectStore;
import io.tiersift.objectstore.ObjectStore;
import io.tiersift.objectstore.ObjectStoreException;
import io.tiersift.objectstore.PacedObjectStore;
import java.io.IOException;
import java.util.Arrays;
import java.util.Optional;
import java.util.OptionalInt;
import java.util.random.RandomGenerator;

/** Reads and writes a replica's head, log entries and snapshot parts. Safe for many threads. */
final class ReplicaBucket {
  private static final int PART_VERSION = 1;

  /** A head, and the token that replacing it takes. */
  record StoredHead(ReplicaHead head, String version) {}

  /**
   * Takes a container for missing only if the head is there. In the wrong bucket, or on a volume
   * that is not mounted, every container would seem to be lost.
   */
  private final class Mounted extends ForwardingObjectStore {
    private final ObjectStore bucket;

    Mounted(ObjectStore bucket) {
      this.bucket = bucket;
    }

    @Override
    protected ObjectStore delegate() {
      return bucket;
    }

    @Override
    public byte[] read(String key, long offset, int length) throws ObjectStoreException {
      try {
        return bucket.read(key, offset, length);
      } catch (ObjectStoreException e) {
        throw e.reason() == ObjectStoreException.Reason.NOT_FOUND
                && bucket.stat(ReplicaHead.KEY).isEmpty()
            ? missingHead()
            : e;
      }
    }

    @Override
    public void close() {
      bucket.close();
    }
  }

  private final UnitUrl url;
  private final ObjectStore objects;
  private final StoreKeys keys;
  private final RegionSealer sealer;
  private final RandomGenerator random;
  private volatile ObjectStore paced;

  ReplicaBucket(UnitUrl url, ObjectStore objects, StoreKeys keys, RandomGenerator random) {
    this.url = url;
    this.objects = new Mounted(objects);
    this.keys = keys;
    this.random = random;
    sealer = new RegionSealer(keys.activeTier());
    paced = this.objects;
  }

  UnitUrl url() {
    return url;
  }

  long storeId() {
    return keys.storeId();
  }

  ObjectStore objects() {
    return objects;
  }

  /** Returns the bucket behind the bandwidth limit. */
  ObjectStore paced() {
    return paced;
  }

  /** Sets the bandwidth limit, or with 0 lifts it. */
  void limitTo(long bytesPerSecond) {
    paced = bytesPerSecond == 0 ? objects : new PacedObjectStore(objects, bytesPerSecond);
  }

  static String describeHead(UnitUrl url) {
    return "the head of the replica at " + url;
  }

  StoredHead readHead() throws IOException {
    ObjectStore.Versioned stored = objects.readVersioned(ReplicaHead.KEY).orElse(null);
    if (stored == null) {
      throw missingHead();
    }
    return open(stored);
  }

  private ObjectStoreException missingHead() {
    return new ObjectStoreException(
        ObjectStoreException.Reason.UNAVAILABLE,
        describeHead(url) + " is missing; is this the right bucket, or is its volume mounted?");
  }

  StoredHead open(ObjectStore.Versioned stored) throws FormatException {
    return new StoredHead(
        ReplicaHead.open(stored.content(), sealer, describeHead(url)), stored.version());
  }

  void createHead(ReplicaHead head) throws IOException {
    objects.create(ReplicaHead.KEY, head.seal(keys, random));
  }

  /** Replaces the head, and returns it as stored. Returns empty if anyone else has written it. */
  Optional<StoredHead> replaceHead(StoredHead before, ReplicaHead after) throws IOException {
    byte[] sealed = after.seal(keys, random);
    if (!succeeds(() -> objects.replace(ReplicaHead.KEY, sealed, before.version()))) {
      return Optional.empty();
    }
    return objects
        .readVersioned(ReplicaHead.KEY)
        .filter(stored -> Arrays.equals(stored.content(), sealed))
        .map(stored -> new StoredHead(after, stored.version()));
  }

  LogListing list() throws IOException {
    return LogListing.of(objects);
  }

  boolean hasEntry(long number) throws IOException {
    return objects.stat(LogListing.keyOfEntry(number)).isPresent();
  }

  /** Reads an entry. One that is missing counts as damage. */
  LogEntry readEntry(long number) throws IOException {
    String key = LogListing.keyOfEntry(number);
    String subject = url.describe(key);
    byte[] stored = readWhole(key);
    return Frame.FENCE.begins(stored)
        ? LogEntry.Fence.decode(stored, subject)
        : LogEntry.Step.decode(
            sealer.open(RegionSealer.Purpose.REPLICA_ENTRY, stored, subject), subject);
  }

  /** Creates an entry, and returns its size. Returns empty if its number is taken. */
  OptionalInt createEntry(long number, LogEntry entry) throws IOException {
    byte[] stored =
        switch (entry) {
          case LogEntry.Step step ->
              sealer.seal(RegionSealer.Purpose.REPLICA_ENTRY, step.encode(), random);
          case LogEntry.Fence fence -> fence.encode();
        };
    return succeeds(() -> paced.create(LogListing.keyOfEntry(number), stored))
        ? OptionalInt.of(stored.length)
        : OptionalInt.empty();
  }

  /** Writes one part of a snapshot, and returns its size. */
  int writePart(long snapshot, int part, Changes entries) throws IOException {
    ByteWriter out = new ByteWriter().number(PART_VERSION).int64(snapshot).number(part);
    byte[] sealed =
        sealer.seal(RegionSealer.Purpose.REPLICA_SNAPSHOT, entries.write(out).toBytes(), random);
    paced.create(LogListing.keyOfPart(snapshot, part), sealed);
    return sealed.length;
  }

  Changes readPart(long snapshot, int part) throws IOException {
    String key = LogListing.keyOfPart(snapshot, part);
    String subject = url.describe(key);
    ByteReader in =
        new ByteReader(
            sealer.open(RegionSealer.Purpose.REPLICA_SNAPSHOT, readWhole(key), subject), subject);
    Frame.requireReadable(in.numberUpTo(Short.MAX_VALUE), PART_VERSION, subject);
    if (in.int64() != snapshot || in.number() != part) {
      throw in.corrupt("it was written under another name");
    }
    return Changes.read(in);
  }

  private byte[] readWhole(String key) throws IOException {
    return objects
        .readVersioned(key)
        .orElseThrow(() -> ObjectStoreException.notFound(url.describe(key)))
        .content();
  }

  /** Runs a conditional write, and returns whether its condition held. */
  private static boolean succeeds(IoRunnable write) throws IOException {
    try {
      write.run();
      return true;
    } catch (ObjectStoreException e) {
      if (e.reason() != ObjectStoreException.Reason.CONFLICT) {
        throw e;
      }
      return false;
    }
  }
}
