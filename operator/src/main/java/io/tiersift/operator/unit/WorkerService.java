package io.tiersift.operator.unit;

import io.fabric8.kubernetes.api.model.Service;
import io.fabric8.kubernetes.api.model.ServiceBuilder;
import io.tiersift.crds.CloudUnit;
import io.tiersift.io.net.HttpUrl;
import io.tiersift.operator.kube.Names;
import io.tiersift.operator.kube.Problem;
import io.tiersift.operator.kube.Reconciliation;
import java.net.URI;
import java.util.Objects;

/**
 * Applies a headless Service, whose name resolves to each ready worker. The appliance spreads
 * recipes over those addresses itself.
 */
record WorkerService(Reconciliation<CloudUnit> reconciliation) {
  static final int PORT = 9080;

  /**
   * Returns the name of the Service, which the Deployment, the network policy and the Secret share.
   */
  static String nameFor(CloudUnit unit) {
    return Names.of(unit, "-workers");
  }

  static URI urlFor(CloudUnit unit) throws Problem {
    try {
      return HttpUrl.parse(
          "gc.endpoint",
          Objects.requireNonNullElse(
              unit.getSpec().gc().endpoint(),
              "https://" + Names.host(unit, nameFor(unit)) + ":" + PORT));
    } catch (IllegalArgumentException e) {
      throw Problem.fault("Invalid", String.valueOf(e.getMessage()));
    }
  }

  void apply() throws Problem {
    CloudUnit unit = reconciliation.resource();
    var _ =
        reconciliation
            .children()
            .apply(
                Service.class,
                new ServiceBuilder()
                    .withMetadata(Names.metadata(unit, nameFor(unit)))
                    .withNewSpec()
                    .withClusterIP("None")
                    .withSelector(Names.selector(unit))
                    .addNewPort()
                    .withName("recipes")
                    .withPort(PORT)
                    .endPort()
                    .endSpec()
                    .build());
  }
}
