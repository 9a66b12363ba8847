package io.tiersift.api.engine;

import io.tiersift.engine.Estimate;
import io.tiersift.engine.ObjectInfo;
import io.tiersift.engine.Progress;
import io.tiersift.engine.StoreException;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** The versions as the command uses them. {@link VersionOperations} specifies each call. */
public interface StoreVersions {
  /** Returns a page of at most 1,000. */
  List<VersionInfo> list(String prefix, String afterName, @Nullable String afterVersion)
      throws StoreException;

  /** Removes a version or a delete marker for good. */
  void remove(ObjectId version) throws StoreException;

  List<ObjectInfo> undelete(List<ObjectId> objects) throws StoreException;

  Estimate estimateOld(List<String> names, @Nullable String unit, Progress progress)
      throws StoreException;

  List<OldVersionSpace> space(Progress progress) throws StoreException;
}
