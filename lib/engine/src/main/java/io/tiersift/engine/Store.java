package io.tiersift.engine;

import java.util.List;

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

  /** Creates a cloud unit at a {@code file://} or {@code s3://} URL. */
  UnitInfo addUnit(String name, String url) throws StoreException;

  List<UnitInfo> units() throws StoreException;

  /** Moves objects to a unit, uploading only the chunks that it lacks. */
  MoveReport move(List<String> names, String unit, Progress progress) throws StoreException;

  /** Reclaims the space of one tier that no object needs. All else goes on meanwhile. */
  CleanReport clean(CleanOptions options, Progress progress) throws StoreException;

  /** Examines every tier. Damage is reported, not thrown. */
  CheckReport check(CheckOptions options, Progress progress) throws StoreException;

  /** Accounts for the bytes of each tier, from local metadata alone. */
  List<TierSpace> space(Progress progress) throws StoreException;

  @Override
  void close() throws StoreException;
}
