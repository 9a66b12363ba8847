package io.tiersift.operator.kube;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.fabric8.kubernetes.api.model.HasMetadata;
import io.fabric8.kubernetes.api.model.Secret;
import io.fabric8.kubernetes.api.model.SecretBuilder;
import java.security.SecureRandom;
import java.util.Base64;
import java.util.HexFormat;
import java.util.Map;
import java.util.TreeMap;

/** Reads and generates the Secrets of one resource. No cache holds their values. */
public record Secrets(HasMetadata owner, ChildObjects children) {
  private static final SecureRandom RANDOM = new SecureRandom();

  /** Makes a Secret's values from those that it already has. */
  public interface Content {
    Map<String, String> from(SecretData before) throws Problem;
  }

  public SecretData read(String name) throws Problem {
    Secret secret = children.live(Secret.class, name);
    if (secret == null) {
      throw Problem.fault("SecretMissing", "Secret " + name + " does not exist");
    }
    return new SecretData(secret);
  }

  /** Applies a Secret that the resource owns. Deleting it makes new values. */
  public SecretData generate(String name, Map<String, String> moreLabels, Content content)
      throws Problem {
    Secret live = children.live(Secret.class, name);
    Secret wanted =
        of(owner, name, content.from(new SecretData(live == null ? new Secret() : live)));
    wanted.getMetadata().getLabels().putAll(moreLabels);
    return new SecretData(children.applyOver(live, wanted));
  }

  public static Secret of(HasMetadata resource, String name, Map<String, String> values) {
    Map<String, String> data = new TreeMap<>();
    values.forEach(
        (key, value) -> data.put(key, Base64.getEncoder().encodeToString(value.getBytes(UTF_8))));
    return new SecretBuilder().withMetadata(Names.metadata(resource, name)).withData(data).build();
  }

  public static String randomHex(int bytes) {
    byte[] noise = new byte[bytes];
    RANDOM.nextBytes(noise);
    return HexFormat.of().formatHex(noise);
  }
}
