package io.tiersift.client;

import io.tiersift.api.admin.Api;
import io.tiersift.api.engine.ObjectId;
import io.tiersift.api.engine.OldVersionSpace;
import io.tiersift.api.engine.StoreVersions;
import io.tiersift.api.engine.VersionInfo;
import io.tiersift.engine.Estimate;
import io.tiersift.engine.ObjectInfo;
import io.tiersift.engine.Progress;
import io.tiersift.engine.StoreException;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** The versions of an appliance's objects. */
record RemoteVersions(AdminClient admin) implements StoreVersions {
  @Override
  public List<VersionInfo> list(String prefix, String afterName, @Nullable String afterVersion)
      throws StoreException {
    return admin.versions(prefix, afterName, afterVersion);
  }

  @Override
  public void remove(ObjectId version) throws StoreException {
    admin.removeVersions(namesOf(List.of(version)));
  }

  @Override
  public List<ObjectInfo> undelete(List<ObjectId> objects) throws StoreException {
    return admin.undelete(namesOf(objects));
  }

  private static Api.VersionNames namesOf(List<ObjectId> objects) {
    return new Api.VersionNames(objects.stream().map(Api.VersionName::of).toList());
  }

  @Override
  public Estimate estimateOld(List<String> names, @Nullable String unit, Progress progress)
      throws StoreException {
    return admin.estimateOldVersions(new Api.Selection(names, unit));
  }

  @Override
  public List<OldVersionSpace> space(Progress progress) throws StoreException {
    try {
      return admin.oldVersionSpace();
    } catch (StoreException e) {
      if (e.kind() != StoreException.Kind.NOT_FOUND) {
        throw e;
      }
      // An appliance that lacks the route keeps no old versions.
      return List.of();
    }
  }
}
