package io.tiersift.appliance.tiers;

import io.tiersift.api.engine.ObjectId;
import io.tiersift.api.engine.OperationControl;
import io.tiersift.api.engine.Precondition;
import io.tiersift.appliance.http.Audit;
import io.tiersift.engine.ObjectInfo;
import io.tiersift.engine.StoreException;
import java.time.Instant;
import java.time.InstantSource;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;

/**
 * Removes a unit with its objects. It does not begin if one of them is locked, or if the bucket no
 * longer belongs to this store.
 */
public record UnitPurge(
    UnitServices units, InstantSource clock, String unit, OperationControl control) {
  private static final int PAGE = 1000;

  private interface PageVisitor {
    void visit(List<ObjectInfo> objects) throws StoreException;
  }

  /** Runs the purge, and returns any warnings. It does nothing if the unit does not exist. */
  public List<String> run() throws StoreException {
    if (units.find(unit).isEmpty()) {
      return units.engine().tiering().hasUnitInAnyState(unit)
          ? units.remove(unit, control)
          : List.of();
    }
    units.engine().tiering().requireConnection(unit);
    forEachPage("select", this::requireUnlocked);
    forEachPage("remove", this::remove);
    return units.remove(unit, control);
  }

  private void forEachPage(String phase, PageVisitor visitor) throws StoreException {
    long done = 0;
    for (List<ObjectInfo> page = units.engine().objects().list("", "", PAGE);
        !page.isEmpty();
        page = units.engine().objects().list("", page.getLast().name(), PAGE)) {
      control.checkpoint(phase, done, 0);
      visitor.visit(page.stream().filter(this::isInUnit).toList());
      done += page.size();
    }
  }

  private boolean isInUnit(ObjectInfo object) {
    return object.tier().equals(unit);
  }

  private void requireUnlocked(List<ObjectInfo> objects) throws StoreException {
    for (ObjectInfo object : objects) {
      String bucket = ObjectId.of(object).bucket();
      Optional<Instant> until =
          units
              .engine()
              .buckets()
              .retentionLock(bucket)
              .lockedUntil(object.modified(), clock.instant());
      if (until.isPresent()) {
        throw new StoreException(
            StoreException.Kind.LOCKED,
            "unit %s holds an object that the retention lock of bucket %s keeps until %s"
                .formatted(unit, bucket, until.get()));
      }
    }
  }

  private void remove(List<ObjectInfo> objects) throws StoreException {
    Map<ObjectId, Precondition> conditions = new LinkedHashMap<>();
    objects.forEach(object -> conditions.put(ObjectId.of(object), new Precondition.InTier(unit)));
    // What stays has left the unit meanwhile, or will keep the unit from being removed.
    units
        .engine()
        .objects()
        .removeEach(conditions)
        .removed()
        .forEach(object -> Audit.log("purge", null, "DeleteObject", object.name()));
  }
}
