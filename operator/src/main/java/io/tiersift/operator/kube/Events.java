package io.tiersift.operator.kube;

import io.fabric8.kubernetes.api.model.Event;
import io.fabric8.kubernetes.api.model.EventBuilder;
import io.fabric8.kubernetes.api.model.HasMetadata;
import io.fabric8.kubernetes.api.model.ObjectMeta;
import io.fabric8.kubernetes.client.KubernetesClient;
import io.fabric8.kubernetes.client.KubernetesClientException;
import java.time.Instant;
import java.time.temporal.ChronoUnit;
import org.jboss.logging.Logger;

/**
 * Records events about one resource, both where {@code kubectl describe} shows them and in the log.
 */
public record Events(KubernetesClient client, HasMetadata resource) {
  private static final Logger LOG = Logger.getLogger(Events.class);

  public void normal(String reason, String message) {
    emit("Normal", reason, message);
  }

  public void warning(String reason, String message) {
    emit("Warning", reason, message);
  }

  private void emit(String type, String reason, String message) {
    ObjectMeta subject = resource.getMetadata();
    LOG.infof(
        "%s %s/%s: %s: %s",
        resource.getKind(), subject.getNamespace(), subject.getName(), reason, message);
    String now = Instant.now().truncatedTo(ChronoUnit.SECONDS).toString();
    Event event =
        new EventBuilder()
            .withNewMetadata()
            .withGenerateName(Names.of(resource, "") + "-")
            .withNamespace(subject.getNamespace())
            .endMetadata()
            .withNewInvolvedObject()
            .withApiVersion(resource.getApiVersion())
            .withKind(resource.getKind())
            .withNamespace(subject.getNamespace())
            .withName(subject.getName())
            .withUid(subject.getUid())
            .endInvolvedObject()
            .withNewSource()
            .withComponent(Names.OPERATOR)
            .endSource()
            .withType(type)
            .withReason(reason)
            .withMessage(message)
            .withCount(1)
            .withFirstTimestamp(now)
            .withLastTimestamp(now)
            .build();
    try {
      client.resource(event).create();
    } catch (KubernetesClientException e) {
      // A namespace that is being deleted takes none, and must not be held up by that.
      LOG.debugf("an event was not stored: %s", e.getMessage());
    }
  }
}
