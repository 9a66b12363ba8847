package io.tiersift.engine;

import java.time.Duration;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * A deduplicating store: one namespace over the active tier and any cloud units. Safe for use by
 * many threads.
 *
 * <p>An object's name is {@code bucket/key}. A bucket has 1 to 63 lower-case letters, digits, dots
 * and hyphens; a key has 1 to 1,024 bytes of UTF-8. What a method changes is on stable storage when
 * it returns.
 */
public interface Store extends AutoCloseable {
  /** The name of the tier on local disk. Every other tier is a unit. */
  String ACTIVE_TIER = "active";

  /** Starts writing an object in the active tier. It replaces any of that name on commit. */
  ObjectWriter create(String name) throws StoreException;

  default ObjectReader read(String name) throws StoreException {
    return read(name, 0, Long.MAX_VALUE);
  }

  /** Reads up to {@code length} bytes from {@code offset}, which must not be past the end. */
  ObjectReader read(String name, long offset, long length) throws StoreException;

  ObjectInfo stat(String name) throws StoreException;

  /**
   * Lists objects whose names start with a prefix, in the order of their UTF-8 bytes.
   *
   * @param after the last name of the previous page, or the empty string for the first
   */
  List<ObjectInfo> list(String prefix, String after, int limit) throws StoreException;

  /** Gives an object a second name, in the same tier. No data is read or written. */
  ObjectInfo copy(String from, String to) throws StoreException;

  /** Removes all of these objects, or none if one is missing. A clean returns their space. */
  void remove(List<String> names) throws StoreException;

  /** Probes an empty directory or prefix, and creates a cloud unit there. */
  ProbeReport addUnit(String name, String url) throws StoreException;

  /**
   * Brings a unit into this store from its bucket, reading no data container. Unless that is
   * read-only, the store that owned the unit can no longer change it.
   */
  RecoveryReport recover(RecoverOptions options, Progress progress) throws StoreException;

  /**
   * Removes a unit that holds no object, and empties its bucket. A read-only unit is only
   * forgotten, with the names of its objects. Returns any warnings.
   */
  List<String> removeUnit(String name, Progress progress) throws StoreException;

  List<UnitInfo> units() throws StoreException;

  /**
   * Moves or recalls objects, sending only the chunks that the target lacks.
   *
   * @param names the objects; a name that ends in a slash is a prefix
   */
  MoveReport move(List<String> names, MoveOptions options, Progress progress) throws StoreException;

  /**
   * Says what removing objects would free, or moving them if a unit is named. It changes nothing.
   *
   * @param names the objects; a name that ends in a slash, or that no object has, is a prefix
   */
  Estimate estimate(List<String> names, @Nullable String unit, Progress progress)
      throws StoreException;

  /** Expires and moves the objects that are due now. */
  PolicyReport apply(List<Policy> policies, Progress progress) throws StoreException;

  /**
   * Keeps each object of a bucket from being removed or overwritten for a period after it was
   * written. The period can never be shortened. Returns a warning for each unit that could not be
   * told, and whose recovery would thus lack the lock until its next move or clean.
   */
  List<String> lockBucket(String bucket, Duration period) throws StoreException;

  /** Returns the period of a bucket's retention lock, or zero if it has none. */
  Duration retentionLock(String bucket) throws StoreException;

  /** Returns the text of the key file, which with a unit's bucket is enough to recover it. */
  String exportKey() throws StoreException;

  /** Replaces the master key, in the key file and in every unit. No data is rewritten. */
  RotationReport rotateKey() throws StoreException;

  /** Reclaims the space of one tier that no object needs. Other operations can run meanwhile. */
  CleanReport clean(CleanOptions options, Progress progress) throws StoreException;

  /** Examines the store, and mends what has another copy. Damage is reported, not thrown. */
  CheckReport check(CheckOptions options, Progress progress) throws StoreException;

  /**
   * Reads and verifies the containers of the active tier that are due, the least recently verified
   * first, and mends the damage that is known in any tier. A scrub that is stopped keeps what it
   * has done. The report does not count objects, and names at most 100 damaged ones of each tier.
   */
  CheckReport scrub(ScrubOptions options, Progress progress) throws StoreException;

  /** Reports how the bytes of each tier are used, from local metadata alone. */
  List<TierSpace> space(Progress progress) throws StoreException;

  /**
   * Closes the store. A store in this process first mends the damage that it has found, if another
   * copy allows.
   */
  @Override
  void close() throws StoreException;
}
