package io.tiersift.operator.appliance;

import io.tiersift.api.admin.Api;
import io.tiersift.api.engine.Health;
import io.tiersift.operator.kube.Problem;
import java.util.List;

/**
 * Decides the Intact condition, which says whether an appliance knows of damage. Ready does not
 * depend on it, since a damaged store still takes backups, and those are what heal it.
 */
final class IntactCondition {
  static final String INTACT = "Intact";

  private IntactCondition() {}

  /**
   * Throws the most serious problem that the appliance reports, if any. It names no object, since
   * more people may read a status than a bucket.
   */
  static void require(Api.Integrity integrity) throws Problem {
    Health store = integrity.store();
    long objects = store.damage().values().stream().mapToLong(Health.Damage::objects).sum();
    if (!store.catalogComplete()) {
      throw Problem.fault("CatalogIncomplete", store.catalogProblems().getFirst());
    }
    if (objects > 0) {
      throw Problem.fault(
          "ObjectsDamaged",
          "objects cannot be read whole (%d); tiersift check names them, and backing their data up again heals them"
              .formatted(objects));
    }
    requireNone("CatalogAtRisk", store.catalogProblems());
    requireNone("ContainersDamaged", store.containerProblems());
    requireNone("SettingUnreadable", integrity.unreadableSettings());
  }

  private static void requireNone(String reason, List<String> problems) throws Problem {
    if (!problems.isEmpty()) {
      throw Problem.fault(reason, problems.getFirst());
    }
  }
}
