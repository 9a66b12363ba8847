package io.tiersift.crds;

import static java.util.Objects.requireNonNull;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import java.lang.reflect.RecordComponent;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;

/** Writes a table of fields for each resource. */
final class ReferencePage {
  private final StringBuilder page =
      new StringBuilder(
"""
# The custom resources

<!-- Generated from crds/src/main by: bin/test -pl crds -Dupdate -->

Both are in `tiersift.io/v1alpha1`. [Kubernetes](kubernetes.md) says how to use them. An age is a whole number with
`s`, `m`, `h` or `d`; `expireAfter`, `retentionLock` and `protect` refuse `m`. A size is like `500Gi`, and a schedule has five cron fields.
""");
  // Fields of a type that has been described refer to that place.
  private final Map<Class<?>, String> described = new HashMap<>();

  void add(Class<?> type, ObjectNode definition) {
    ObjectNode schema = Definitions.schemaOf(definition);
    page.append(
        "\n## %s\n\n%s Short name: `%s`.\n"
            .formatted(
                type.getSimpleName(),
                schema.get("description").asText(),
                definition.at("/spec/names/shortNames/0").asText()));
    for (String part : List.of("spec", "status")) {
      page.append("\n| `%s.` | Type | Default | Meaning |\n|---|---|---|---|\n".formatted(part));
      addFields(
          Definitions.typeOf(type, part),
          schema.get("properties").get(part),
          "",
          type.getSimpleName() + "'s `" + part + ".");
    }
  }

  private void addFields(Class<?> type, JsonNode schema, String prefix, String table) {
    for (RecordComponent field : type.getRecordComponents()) {
      String name = field.getName();
      JsonNode property = schema.get("properties").get(name);
      Class<?> inner = Definitions.typeOf(type, name);
      boolean required =
          schema.path("required").valueStream().anyMatch(each -> each.asText().equals(name));
      String meaning =
          requireNonNull(property.get("description"), name + " has no description").asText();
      String elsewhere = described.get(inner);
      page.append(
          "| `%s` | %s | %s | %s |\n"
              .formatted(
                  prefix + name,
                  describe(property, inner),
                  required ? "required" : defaultOf(property),
                  elsewhere == null
                      ? meaning
                      : meaning + " It has the same fields as " + elsewhere + "."));
      if (inner.isRecord() && inner != NameRef.class && elsewhere == null) {
        described.put(inner, table + prefix + name + "`");
        addFields(
            inner,
            Definitions.elementOf(property),
            prefix + name + (property.has("items") ? "[]." : "."),
            table);
      }
    }
  }

  private static String describe(JsonNode property, Class<?> inner) {
    JsonNode choices = Definitions.elementOf(property).path("enum");
    String element =
        inner == NameRef.class
            ? "`{name}`"
            : !choices.isEmpty()
                ? choices.valueStream().map(JsonNode::asText).collect(Collectors.joining(", "))
                : inner.getName().startsWith("io.fabric8")
                    ? inner.getSimpleName()
                    : Definitions.elementOf(property).get("type").asText();
    return (property.has("items")
            ? "list of "
            : property.has("additionalProperties") ? "map of " : "")
        + element;
  }

  private static String defaultOf(JsonNode property) {
    JsonNode value = property.path("default");
    String text =
        value.isArray()
            ? value.valueStream().map(JsonNode::asText).collect(Collectors.joining(", "))
            : value.asText();
    return text.isEmpty() ? "" : "`" + text + "`";
  }

  @Override
  public String toString() {
    return page.toString();
  }
}
