package io.tiersift.operator.admin;

import io.tiersift.api.unit.Provider;
import io.tiersift.crds.NameRef;
import io.tiersift.io.net.Network;
import io.tiersift.operator.kube.PodTemplate;
import io.tiersift.operator.kube.Problem;
import io.tiersift.operator.kube.Reconciliation;
import io.tiersift.operator.kube.SecretData;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;

/**
 * Reads a Secret with a bucket's credentials. Only the provider's own variables, and a CA, are ever
 * taken from it.
 */
public record BucketSecret(SecretData secret, Provider provider) {
  public static final String CA = "ca.crt";

  public static Optional<BucketSecret> read(
      Reconciliation<?> reconciliation, @Nullable NameRef name, Provider provider) throws Problem {
    if (name == null) {
      return Optional.empty();
    }
    BucketSecret found = new BucketSecret(reconciliation.secrets().read(name.name()), provider);
    if (found.variables().isEmpty()) {
      throw Problem.fault(
          "SecretInvalid",
          "%s has none of the keys %s, %s"
              .formatted(found.secret(), String.join(", ", provider.credentialVariables()), CA));
    }
    return Optional.of(found);
  }

  public Map<String, String> variables() {
    Map<String, String> variables = new TreeMap<>();
    keysByVariable()
        .forEach(
            (variable, key) -> secret.find(key).ifPresent(value -> variables.put(variable, value)));
    return variables;
  }

  /** Gives a pod the variables, each with a prefix before its name. */
  public void addTo(PodTemplate pod, String prefix) {
    keysByVariable()
        .forEach(
            (variable, key) -> {
              if (secret.find(key).isPresent()) {
                pod.set(prefix + variable, secret, key);
              }
            });
  }

  private Map<String, String> keysByVariable() {
    Map<String, String> keys = new TreeMap<>(Map.of(Network.CA_TEXT_VARIABLE, CA));
    provider.credentialVariables().forEach(variable -> keys.put(variable, variable));
    return keys;
  }
}
