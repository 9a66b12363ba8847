package io.tiersift.operator.admin;

import io.tiersift.api.admin.Api;
import io.tiersift.api.admin.Task;
import io.tiersift.crds.Formats;
import io.tiersift.operator.kube.Names;
import io.tiersift.operator.kube.Problem;
import io.tiersift.operator.kube.Reconciliation;

/**
 * Starts a job whenever one of a resource's annotations has a new value. The appliance remembers a
 * digest of the last value.
 */
public record AnnotationTriggers(Reconciliation<?> reconciliation, ApplianceAdmin api) {

  public void startIfChanged(String annotation, String setting, Task task) throws Problem {
    String key = Formats.GROUP + "/" + annotation;
    String value = reconciliation.resource().getMetadata().getAnnotations().get(key);
    if (value != null) {
      String stamp = Names.digest(value);
      if (!stamp.equals(api.triggerStamps().get(setting))) {
        api.putTrigger(setting, new Api.Trigger(stamp, task));
        reconciliation
            .events()
            .normal("JobStarted", "a " + annotation + " was asked for by the annotation " + key);
      }
    }
  }
}
