package io.tiersift.operator.unit;

import io.fabric8.kubernetes.api.model.networking.v1.NetworkPolicy;
import io.fabric8.kubernetes.api.model.networking.v1.NetworkPolicyBuilder;
import io.tiersift.crds.CloudUnit;
import io.tiersift.crds.DedupAppliance;
import io.tiersift.operator.kube.Names;
import io.tiersift.operator.kube.Problem;
import io.tiersift.operator.kube.Reconciliation;

/**
 * Lets only the unit's appliance connect to its workers. It does not limit their own connections,
 * since where they need to go depends on the provider, proxy and identity.
 */
record WorkerNetworkPolicy(Reconciliation<CloudUnit> reconciliation) {

  void apply() throws Problem {
    CloudUnit unit = reconciliation.resource();
    // It need not exist yet: its labels follow from its name.
    DedupAppliance appliance = new DedupAppliance();
    appliance.getMetadata().setName(unit.getSpec().applianceRef().name());
    var _ =
        reconciliation
            .children()
            .apply(
                NetworkPolicy.class,
                new NetworkPolicyBuilder()
                    .withMetadata(Names.metadata(unit, WorkerService.nameFor(unit)))
                    .withNewSpec()
                    .withNewPodSelector()
                    .withMatchLabels(Names.selector(unit))
                    .endPodSelector()
                    .withPolicyTypes("Ingress")
                    .addNewIngress()
                    .addNewFrom()
                    .withNewPodSelector()
                    .withMatchLabels(Names.selector(appliance))
                    .endPodSelector()
                    .endFrom()
                    .addNewPort()
                    .withNewPort(WorkerService.PORT)
                    .endPort()
                    .endIngress()
                    .endSpec()
                    .build());
  }
}
