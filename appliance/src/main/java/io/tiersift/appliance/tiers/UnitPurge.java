package io.tiersift.appliance.tiers;

import io.tiersift.api.engine.ObjectId;
import io.tiersift.api.engine.OperationControl;
import io.tiersift.api.engine.Precondition;
import io.tiersift.api.engine.StoreFacade;
import io.tiersift.api.engine.VersionInfo;
import io.tiersift.appliance.http.Audit;
import io.tiersift.engine.StoreException;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * Removes a unit with its objects, old versions too. It does not begin if one of them is locked, or
 * if the bucket no longer belongs to this store.
 */
public record UnitPurge(UnitServices units, String unit, OperationControl control) {

  private interface PageVisitor {
    void visit(List<VersionInfo> versions) throws StoreException;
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
    for (List<VersionInfo> page = pageAfter("", null);
        !page.isEmpty();
        page = pageAfter(page.getLast().name(), page.getLast().version())) {
      control.checkpoint(phase, done, 0);
      visitor.visit(page.stream().filter(version -> version.tier().equals(unit)).toList());
      done += page.size();
    }
  }

  private List<VersionInfo> pageAfter(String name, @Nullable String version) throws StoreException {
    return new StoreFacade(units.engine()).versions().list("", name, version);
  }

  private void requireUnlocked(List<VersionInfo> versions) throws StoreException {
    for (VersionInfo version : versions) {
      if (version.legalHold() || version.lockedUntil() != null) {
        throw new StoreException(
            StoreException.Kind.LOCKED,
            "unit %s holds an object that %s in bucket %s keeps%s"
                .formatted(
                    unit,
                    version.legalHold() ? "a legal hold" : "a retention lock or protection",
                    version.id().bucket(),
                    version.legalHold() ? "" : " until " + version.lockedUntil()));
      }
    }
  }

  private void remove(List<VersionInfo> versions) throws StoreException {
    Map<ObjectId, Precondition> conditions = new LinkedHashMap<>();
    versions.forEach(version -> conditions.put(version.id(), new Precondition.InTier(unit)));
    // What stays has left the unit meanwhile, or will keep the unit from being removed.
    units
        .engine()
        .objects()
        .removeEach(conditions)
        .removed()
        .forEach(object -> Audit.log("purge", null, "DeleteObject", object.name()));
  }
}
