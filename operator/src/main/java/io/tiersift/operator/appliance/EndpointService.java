package io.tiersift.operator.appliance;

import io.fabric8.kubernetes.api.model.Service;
import io.fabric8.kubernetes.api.model.ServiceBuilder;
import io.tiersift.crds.ApplianceSpec;
import io.tiersift.crds.DedupAppliance;
import io.tiersift.crds.Formats;
import io.tiersift.operator.admin.Endpoint;
import io.tiersift.operator.kube.Names;
import io.tiersift.operator.kube.PodTemplate;
import io.tiersift.operator.kube.Problem;
import io.tiersift.operator.kube.Reconciliation;

/** Applies the Service through which clients reach S3 and the admin API. */
record EndpointService(Reconciliation<DedupAppliance> reconciliation) {

  void apply() throws Problem {
    DedupAppliance appliance = reconciliation.resource();
    ApplianceSpec.ServiceSettings settings = appliance.getSpec().service();
    var _ =
        reconciliation
            .children()
            .apply(
                Service.class,
                new ServiceBuilder()
                    .withNewMetadataLike(Names.metadata(appliance, new Endpoint(appliance).name()))
                    // The chart's ServiceMonitor goes by it.
                    .addToLabels(Formats.GROUP + "/scheme", new Endpoint(appliance).scheme())
                    .withAnnotations(settings.annotations())
                    .endMetadata()
                    .withNewSpec()
                    .withType(settings.type())
                    .withSelector(Names.selector(appliance))
                    .addNewPort()
                    .withName("s3")
                    .withPort(Endpoint.PORT)
                    .withNewTargetPort(PodTemplate.PORT_NAME)
                    .endPort()
                    .endSpec()
                    .build());
  }
}
