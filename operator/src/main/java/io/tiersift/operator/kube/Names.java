package io.tiersift.operator.kube;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.fabric8.kubernetes.api.model.HasMetadata;
import io.fabric8.kubernetes.api.model.ObjectMeta;
import io.fabric8.kubernetes.api.model.ObjectMetaBuilder;
import io.tiersift.crds.CloudUnit;
import io.tiersift.crds.Formats;
import java.security.MessageDigest;
import java.security.NoSuchAlgorithmException;
import java.util.HexFormat;
import java.util.Map;
import java.util.TreeMap;
import java.util.regex.Pattern;

/**
 * Derives the names and labels of what the operator makes. They depend on the resource's name
 * alone.
 */
public final class Names {
  static final String MANAGED_BY = "app.kubernetes.io/managed-by";
  static final String OPERATOR = "tiersift-operator";

  // A StatefulSet adds 11 characters to its name, in a label of 63.
  private static final int MAX_CHARS = 52;
  private static final int HASH_CHARS = 8;
  private static final Pattern SERVICE_NAME = Pattern.compile("[a-z]([a-z0-9-]*[a-z0-9])?");

  private Names() {}

  /**
   * Returns the resource's name with a suffix, if that is a valid name for a Service. Otherwise it
   * returns a similar name with a hash.
   */
  public static String of(HasMetadata resource, String suffix) {
    String name = resource.getMetadata().getName();
    if (name.length() + suffix.length() <= MAX_CHARS && SERVICE_NAME.matcher(name).matches()) {
      return name + suffix;
    }
    String readable = (Character.isLetter(name.charAt(0)) ? name : "x" + name).replace('.', '-');
    int room = MAX_CHARS - suffix.length() - HASH_CHARS - 1;
    return readable.substring(0, Math.min(readable.length(), room))
        + "-"
        + digest(name).substring(0, HASH_CHARS)
        + suffix;
  }

  /** Returns the label that selects a resource's pods, and marks its other children. */
  public static Map<String, String> selector(HasMetadata resource) {
    return Map.of(
        Formats.GROUP + (resource instanceof CloudUnit ? "/unit" : "/appliance"), of(resource, ""));
  }

  public static String selectorText(HasMetadata resource) {
    Map.Entry<String, String> label = selector(resource).entrySet().iterator().next();
    return label.getKey() + "=" + label.getValue();
  }

  public static Map<String, String> labels(HasMetadata resource) {
    Map<String, String> labels = new TreeMap<>(selector(resource));
    labels.put(MANAGED_BY, OPERATOR);
    labels.put(
        "app.kubernetes.io/name",
        resource instanceof CloudUnit ? "tiersift-worker" : "tiersift-appliance");
    return labels;
  }

  public static boolean isLabelledFor(HasMetadata resource, HasMetadata child) {
    return child.getMetadata().getLabels().entrySet().containsAll(selector(resource).entrySet());
  }

  /** Returns the metadata for a child of the resource. */
  public static ObjectMeta metadata(HasMetadata resource, String name) {
    return new ObjectMetaBuilder()
        .withName(name)
        .withNamespace(resource.getMetadata().getNamespace())
        .withLabels(labels(resource))
        .build();
  }

  public static String host(HasMetadata resource, String service) {
    return service + "." + resource.getMetadata().getNamespace() + ".svc";
  }

  public static String digest(String text) {
    try {
      return HexFormat.of()
          .formatHex(MessageDigest.getInstance("SHA-256").digest(text.getBytes(UTF_8)));
    } catch (NoSuchAlgorithmException e) {
      throw new IllegalStateException("every JDK has SHA-256", e);
    }
  }
}
