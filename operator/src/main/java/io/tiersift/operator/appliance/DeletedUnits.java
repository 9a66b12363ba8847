package io.tiersift.operator.appliance;

import io.tiersift.crds.CloudUnit;
import io.tiersift.crds.DedupAppliance;
import io.tiersift.engine.UnitInfo;
import io.tiersift.operator.admin.ApplianceAdmin;
import io.tiersift.operator.admin.ApplianceAdmin.Setting;
import io.tiersift.operator.admin.SettingNames;
import io.tiersift.operator.kube.Problem;
import io.tiersift.operator.kube.Reconciliation;
import io.tiersift.operator.kube.Watches;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/**
 * Ends the moves and cleans of units whose CloudUnit has been deleted, so that the CloudUnit needs
 * no finalizer for that. Such a unit stays attached, with its credentials, so that its objects can
 * still be read.
 */
record DeletedUnits(Reconciliation<DedupAppliance> reconciliation, ApplianceAdmin api) {

  static boolean belongsTo(DedupAppliance appliance, CloudUnit unit) {
    return unit.getMetadata().getNamespace().equals(appliance.getMetadata().getNamespace())
        && unit.getSpec().applianceRef().name().equals(appliance.getMetadata().getName());
  }

  /** Returns the appliance's CloudUnits, from the API server and not from a cache. */
  static List<CloudUnit> resourcesOf(Reconciliation<DedupAppliance> reconciliation) {
    return reconciliation
        .client()
        .resources(CloudUnit.class)
        .inNamespace(reconciliation.namespace())
        .list()
        .getItems()
        .stream()
        .filter(unit -> belongsTo(reconciliation.resource(), unit))
        .toList();
  }

  void removeSettings() throws Problem {
    Set<String> cached =
        tiersOf(
            Watches.cacheOf(reconciliation.context(), CloudUnit.class)
                .list(unit -> belongsTo(reconciliation.resource(), unit)));
    for (Setting kind :
        List.of(Setting.POLICIES, Setting.SCHEDULES, Setting.TRIGGERS, Setting.CREDENTIALS)) {
      List<String> candidates = new ArrayList<>(api.names(kind));
      candidates.removeIf(name -> isWanted(name, cached));
      if (!candidates.isEmpty() && kind == Setting.CREDENTIALS) {
        Set<String> attached = api.units().stream().map(UnitInfo::name).collect(Collectors.toSet());
        candidates.removeIf(name -> isWanted(name, attached));
      }
      if (!candidates.isEmpty()) {
        // The cache may not have a unit that has just been made.
        Set<String> live = tiersOf(resourcesOf(reconciliation).stream());
        candidates.removeIf(name -> isWanted(name, live));
      }
      for (String name : candidates) {
        api.remove(kind, name);
      }
    }
  }

  private static boolean isWanted(String setting, Set<String> tiers) {
    return SettingNames.tierIn(setting).map(tiers::contains).orElse(true);
  }

  private static Set<String> tiersOf(Stream<CloudUnit> units) {
    return units.map(SettingNames::tierOf).collect(Collectors.toSet());
  }
}
