package io.tiersift.api.engine;

import io.tiersift.engine.ObjectInfo;
import io.tiersift.engine.ObjectReader;
import io.tiersift.engine.StoreException;
import io.tiersift.format.Lane;
import io.tiersift.format.wire.Outline;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/**
 * Writes, reads, lists, copies and removes objects. To a read, a delete marker is a missing object.
 */
public interface ObjectOperations {
  /**
   * Starts receiving the bytes of an object or a part, which gets its name only at the commit.
   * Until then, error messages call it {@code subject}.
   */
  IncomingObject openIncoming(String subject) throws StoreException;

  /** Throws if an object could not get this name now, so that nobody sends it in vain. */
  void requireWritable(ObjectId object) throws StoreException;

  Optional<ObjectMetadata> find(ObjectId object) throws StoreException;

  /** Describes an object, or throws if it is missing. */
  ObjectInfo stat(ObjectId object) throws StoreException;

  default List<ObjectInfo> list(String prefix, String after, int limit) throws StoreException {
    return listWithAttributes(prefix, after, limit).stream().map(ObjectMetadata::info).toList();
  }

  List<ObjectMetadata> listWithAttributes(String prefix, String after, int limit)
      throws StoreException;

  ObjectReader read(ObjectId object, long offset, long length) throws StoreException;

  /** Opens an object for any number of reads. */
  PinnedObject pin(ObjectId object) throws StoreException;

  /** Describes one lane of an object from an offset on. See {@link BackupStore#outline}. */
  Outline outline(ObjectId object, Lane lane, long offset, int limit) throws StoreException;

  /** Gives an object a second name, with the same attributes. */
  ObjectInfo copy(ObjectId from, ObjectId to) throws StoreException;

  /** Copies a version, if it still matches {@code source}. A copy onto itself is an overwrite. */
  ObjectMetadata copy(ObjectMetadata source, ObjectId to, WriteOptions options)
      throws StoreException;

  /**
   * Sets one attribute, or with null removes it. The object's modification time stays the same, and
   * a retention lock does not prevent the change.
   */
  void setAttribute(ObjectId object, String attribute, @Nullable String value)
      throws StoreException;

  /**
   * Removes all of these objects, or none if one is missing or locked. In a bucket with versioning
   * only an identifier with a version removes anything for good; any other adds a delete marker.
   */
  void remove(List<ObjectId> objects) throws StoreException;

  /** Removes each object that exists, meets its precondition and is not locked, in one step. */
  Removal removeEach(Map<ObjectId, Precondition> objects, boolean bypassesGovernance)
      throws StoreException;

  default Removal removeEach(Map<ObjectId, Precondition> objects) throws StoreException {
    return removeEach(objects, false);
  }

  /** Has an object wait to be moved to a tier, as {@link WriteOptions#wantedTier} does. */
  void requestTier(ObjectId object, String tier) throws StoreException;

  /** Finds the newest backup of a source. See {@link BackupStore#latestOf}. */
  Optional<LatestBackup> latestOf(String bucket, String source) throws StoreException;

  /** Notes a source's newest backup. See {@link BackupStore#noteLatest}. */
  void noteLatest(String source, LatestBackup latest) throws StoreException;
}
