package io.tiersift.api.engine;

import io.tiersift.engine.Estimate;
import io.tiersift.engine.ObjectInfo;
import io.tiersift.engine.StoreException;
import io.tiersift.format.version.Retention;
import java.util.List;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** Lists, locks, brings back and expires the versions of objects. */
public interface VersionOperations {
  /**
   * Lists versions and delete markers by name, and those of one name from the newest back.
   *
   * @param afterName the last name of the previous page, or the empty string for the first
   * @param afterVersion that page's last version, or null to go on with the next name
   */
  List<ListedVersion> list(
      String prefix, String afterName, @Nullable String afterVersion, int limit)
      throws StoreException;

  /** Finds a version or a delete marker. Without a version, it finds the newest of either. */
  Optional<VersionInfo> find(ObjectId object) throws StoreException;

  /** Sets a version's retention, or with null removes it. One that binds can only be extended. */
  void setRetention(ObjectId object, @Nullable Retention retention, boolean bypassesGovernance)
      throws StoreException;

  void setLegalHold(ObjectId object, boolean isOn) throws StoreException;

  /**
   * Makes a copy of an old version the current one. Without a version, the object must be deleted,
   * and its newest version is taken. It brings back all of these, or none.
   */
  List<ObjectInfo> undelete(List<ObjectId> objects) throws StoreException;

  /** Removes the old versions of protected buckets whose period has passed, and counts them. */
  long expireProtected(OperationControl control) throws StoreException;

  /** As {@link Store#estimate}, but for the old versions of the objects, deleted ones too. */
  Estimate estimateOld(List<String> names, @Nullable String unit, OperationControl control)
      throws StoreException;

  /** Measures the old versions of each tier that has any, from local metadata alone. */
  List<OldVersionSpace> space(OperationControl control) throws StoreException;
}
