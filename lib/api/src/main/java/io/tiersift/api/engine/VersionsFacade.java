package io.tiersift.api.engine;

import io.tiersift.engine.Estimate;
import io.tiersift.engine.ObjectInfo;
import io.tiersift.engine.Progress;
import io.tiersift.engine.StoreException;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Adapts an engine to {@link StoreVersions}. */
record VersionsFacade(Engine engine) implements StoreVersions {
  private static final int PAGE = 1000;

  @Override
  public List<VersionInfo> list(String prefix, String afterName, @Nullable String afterVersion)
      throws StoreException {
    return engine.versions().list(prefix, afterName, afterVersion, PAGE).stream()
        .map(ListedVersion::info)
        .toList();
  }

  @Override
  public void remove(ObjectId version) throws StoreException {
    engine.objects().remove(List.of(version));
  }

  @Override
  public List<ObjectInfo> undelete(List<ObjectId> objects) throws StoreException {
    return engine.versions().undelete(objects);
  }

  @Override
  public Estimate estimateOld(List<String> names, @Nullable String unit, Progress progress)
      throws StoreException {
    return engine.versions().estimateOld(names, unit, OperationControl.reportingTo(progress));
  }

  @Override
  public List<OldVersionSpace> space(Progress progress) throws StoreException {
    return engine.versions().space(OperationControl.reportingTo(progress));
  }
}
