package io.tiersift.engine.internal.store;

import static io.tiersift.engine.internal.env.Failures.attempting;
import static io.tiersift.engine.internal.env.Failures.translating;

import io.tiersift.api.engine.ListedVersion;
import io.tiersift.api.engine.ObjectId;
import io.tiersift.api.engine.OldVersionSpace;
import io.tiersift.api.engine.OperationControl;
import io.tiersift.api.engine.PolicyListener;
import io.tiersift.api.engine.VersionInfo;
import io.tiersift.api.engine.VersionOperations;
import io.tiersift.engine.Estimate;
import io.tiersift.engine.ObjectInfo;
import io.tiersift.engine.StoreException;
import io.tiersift.engine.internal.catalog.Catalog;
import io.tiersift.engine.internal.catalog.ObjectSelection;
import io.tiersift.engine.internal.catalog.Totals;
import io.tiersift.engine.internal.catalog.Versions;
import io.tiersift.engine.internal.env.Environment;
import io.tiersift.engine.internal.tiering.move.Estimation;
import io.tiersift.engine.internal.tiering.policy.PolicyRun;
import io.tiersift.engine.internal.tiering.tier.Tiers;
import io.tiersift.engine.internal.tiering.tier.UnitTier;
import io.tiersift.format.version.ObjectLock;
import io.tiersift.format.version.Retention;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.function.UnaryOperator;
import org.jspecify.annotations.Nullable;

/** Carries out the calls on versions. */
record EmbeddedVersions(Catalog catalog, Tiers tiers, Environment env)
    implements VersionOperations {
  private Versions versions() {
    return new Versions(catalog, env.clock());
  }

  @Override
  public List<ListedVersion> list(
      String prefix, String afterName, @Nullable String afterVersion, int limit)
      throws StoreException {
    return translating(
        "list versions", () -> versions().list(prefix, afterName, afterVersion, limit));
  }

  @Override
  public Optional<VersionInfo> find(ObjectId object) throws StoreException {
    return translating("look up " + object, () -> versions().find(object));
  }

  @Override
  public void setRetention(
      ObjectId object, @Nullable Retention retention, boolean bypassesGovernance)
      throws StoreException {
    relock(object, lock -> lock.withRetention(retention), bypassesGovernance);
  }

  @Override
  public void setLegalHold(ObjectId object, boolean isOn) throws StoreException {
    relock(object, lock -> lock.withLegalHold(isOn), false);
  }

  /**
   * Unlike other changes, it waits for the version's unit: a recovery from there must have the
   * lock.
   */
  private void relock(ObjectId object, UnaryOperator<ObjectLock> change, boolean bypassesGovernance)
      throws StoreException {
    attempting(
        "lock " + object,
        () -> {
          for (String name : versions().relock(object, change, bypassesGovernance).tiers()) {
            if (tiers.get(name) instanceof UnitTier unit) {
              unit.publishAndMerge(unit.home());
            }
          }
        });
  }

  @Override
  public List<ObjectInfo> undelete(List<ObjectId> objects) throws StoreException {
    return translating(
        "undelete",
        () -> {
          catalog.reserve().admitData(0);
          return versions().undelete(objects);
        });
  }

  @Override
  public long expireProtected(OperationControl control) throws StoreException {
    return translating(
        "expire old versions",
        () ->
            new PolicyRun(catalog, tiers, List.of(), env, control, PolicyListener.NONE)
                .run()
                .expired());
  }

  @Override
  public Estimate estimateOld(List<String> names, @Nullable String unit, OperationControl control)
      throws StoreException {
    return translating(
        "estimate",
        () ->
            new Estimation(tiers, unit, control)
                .run(ObjectSelection.of(catalog, names, true, ObjectSelection.Scope.OLD)));
  }

  @Override
  public List<OldVersionSpace> space(OperationControl control) throws StoreException {
    return translating(
        "measure the old versions",
        () -> {
          List<OldVersionSpace> spaces = new ArrayList<>();
          for (String tier : tiers.names()) {
            if (catalog.totalsOf(tier).get(Totals.Figure.OLD_VERSIONS) > 0) {
              Estimate old =
                  new Estimation(tiers, null, control)
                      .run(ObjectSelection.oldVersionsIn(catalog, tier));
              spaces.add(
                  new OldVersionSpace(
                      tier,
                      old.objects(),
                      old.logicalBytes(),
                      old.freedBytes() + old.unitFreedBytes()));
            }
          }
          return spaces;
        });
  }
}
