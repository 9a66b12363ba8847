package io.tiersift.engine.server;

import io.tiersift.cloud.UnitUrl;
import io.tiersift.cloud.remote.Network;
import io.tiersift.engine.Health;
import io.tiersift.engine.MoveReport;
import io.tiersift.engine.ObjectInfo;
import io.tiersift.engine.ObjectReader;
import io.tiersift.engine.Policy;
import io.tiersift.engine.PolicyReport;
import io.tiersift.engine.Progress;
import io.tiersift.engine.PutReport;
import io.tiersift.engine.Store;
import io.tiersift.engine.StoreException;
import io.tiersift.engine.TierSpace;
import io.tiersift.engine.internal.env.Environment;
import io.tiersift.engine.internal.env.Settings;
import io.tiersift.engine.internal.store.EmbeddedStore;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.SortedMap;
import java.util.function.Function;
import java.util.function.Predicate;
import java.util.function.UnaryOperator;
import org.jspecify.annotations.Nullable;

/**
 * A store with what S3 has and the command has not: attributes, conditions, buckets and uploads.
 */
public interface ServedStore extends Store, Revisions {
  /**
   * An attribute that replaces the ETag which the engine derives. No other means anything to it.
   */
  String ETAG = "etag";

  /** An object, and what was stored beside its bytes. */
  record Entry(ObjectInfo info, Map<String, String> attributes) {}

  /**
   * How an object gets its name.
   *
   * @param condition is asked of the object that has the name, in one step with the change
   * @param createsBucket whether a missing bucket is created, or an error
   */
  record Naming(
      Map<String, String> attributes,
      Predicate<Optional<ObjectInfo>> condition,
      boolean createsBucket) {
    public static final Naming PLAIN = new Naming(Map.of(), _ -> true, true);
  }

  /** A bucket of the namespace. */
  record Bucket(String name, Instant created, Duration retentionLock) {}

  /** An object as it was when opened. No clean takes its chunks until this is closed. */
  interface Pinned extends AutoCloseable {
    Entry entry();

    /** The range must lie within the object. */
    ObjectReader read(long offset, long length);

    @Override
    void close();
  }

  /** Bytes on their way in, which become an object or a part. For one thread. */
  interface Intake extends AutoCloseable {
    void write(byte[] bytes, int offset, int length) throws StoreException;

    /** As {@link ReusingWriter#reuse}. */
    void reuse(Revision base, long offset, long length) throws StoreException;

    /** Writes out what is buffered, so that little memory is held until the next write. */
    void rest() throws StoreException;

    PutReport commit(String name, Naming naming) throws StoreException;

    /** Replaces any part of that number. */
    void commitPart(Uploads.Upload upload, int number, Map<String, String> attributes)
        throws StoreException;

    @Override
    void close();
  }

  /** Hears what a pass of the policies does. */
  interface PolicyListener {
    PolicyListener NONE = new PolicyListener() {};

    default void expired(String name) {}

    default void moved(String unit, MoveReport report) {}

    default void failedToMove(String unit, StoreException why) {}
  }

  /**
   * Opens a store with small caches for each stream, creating it if it is missing.
   *
   * @param networks has the variables with which a unit's bucket and workers are reached
   */
  static ServedStore open(
      Path directory,
      @Nullable Path keyFile,
      Function<UnitUrl, Network> networks,
      StoreEvent.Listener events)
      throws StoreException {
    return EmbeddedStore.open(
        directory,
        keyFile,
        true,
        Environment.real(Settings.defaults().forManyStreams(), networks, events));
  }

  /**
   * Opens a store as {@link io.tiersift.engine.Stores} does, for a caller who wants to hear its
   * events.
   */
  static Store openForCommand(
      Path directory, @Nullable Path keyFile, boolean mayCreate, StoreEvent.Listener events)
      throws StoreException {
    return EmbeddedStore.open(
            directory, keyFile, mayCreate, Environment.real(Settings.defaults(), events))
        .mendingOnClose();
  }

  /** The damage that is known. It reads no container. */
  Health health() throws StoreException;

  /** Says why the catalog may be incomplete, if it may. It costs nothing. */
  Optional<String> catalogLoss();

  /**
   * Whether damage has been met, or lost chunks stored anew, since a scrub or the like last mended.
   */
  boolean wantsMending();

  Intake intake() throws StoreException;

  /** Throws if an object could not get this name now, so that nobody sends it in vain. */
  void requireWritable(String name) throws StoreException;

  Optional<Entry> find(String name) throws StoreException;

  Pinned pin(String name) throws StoreException;

  /** Copies the source if it is still as given. A copy onto itself is an overwrite. */
  ObjectInfo copy(Entry source, String to, Naming naming) throws StoreException;

  /** Changes attributes only. The object's time stays, and a retention lock allows it. */
  void annotate(String name, UnaryOperator<Map<String, String>> change) throws StoreException;

  /**
   * Removes each object that exists and meets its condition, in one step. Returns why others stay.
   */
  Map<String, StoreException> removeEach(Map<String, Predicate<ObjectInfo>> conditions)
      throws StoreException;

  PolicyReport apply(List<Policy> policies, Progress progress, PolicyListener listener)
      throws StoreException;

  /** Reads a unit's head. Throws if the bucket is out of reach, or no longer this store's. */
  void requireConnection(String unit) throws StoreException;

  /** Marks one tier, unless a clean or the like is running there. */
  Optional<TierSpace> spaceIfIdle(String tier, Progress progress) throws StoreException;

  /** A number that rises whenever a name or a container may have come or gone. */
  long changeCount();

  List<Bucket> buckets() throws StoreException;

  Optional<Bucket> bucket(String name) throws StoreException;

  /** Does nothing if it exists. */
  void createBucket(String name) throws StoreException;

  /** Refuses one with objects, uploads or a retention lock. */
  void removeBucket(String name) throws StoreException;

  Uploads uploads();

  Offers offers();

  /**
   * Starts the next epoch of the {@link #offers}. Any time will do, since no data's safety rests on
   * it.
   */
  void advanceEpoch();

  /** A number that rises whenever an object, a part or an abandoned offer leaves a tier. */
  long removals(String tier) throws StoreException;

  /**
   * The texts whose keys start with a prefix, by the rest of their keys. They are stored encrypted.
   */
  SortedMap<String, String> documents(String prefix) throws StoreException;

  /** Null deletes it. */
  void putDocument(String key, @Nullable String text) throws StoreException;
}
