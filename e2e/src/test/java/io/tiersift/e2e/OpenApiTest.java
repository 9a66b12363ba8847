package io.tiersift.e2e;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.dataformat.yaml.YAMLMapper;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeSet;
import java.util.stream.Collectors;
import org.junit.jupiter.api.Test;

/**
 * Compares the generated description with {@code admin-openapi.yaml}, which lists what programs may
 * already rely on. The API may gain routes and fields, and may lose none.
 */
class OpenApiTest extends WithAppliance {
  private static final Path PROMISED = Path.of("src/test/resources/admin-openapi.yaml");

  @Test
  void theDescriptionStillHasEveryRouteParameterAndField() throws Exception {
    JsonNode promised = new YAMLMapper().readTree(PROMISED.toFile());
    String served = appliance.request("GET", "/_/openapi").send().body();
    JsonNode generated = new YAMLMapper().readTree(served);

    assertThat(factsOf(promised)).hasSizeGreaterThan(500);
    assertThat(factsOf(generated))
        .containsAll(factsOf(promised))
        .noneMatch(fact -> fact.contains("/dashboard/"));
    assertThat(internalPathsOf(generated))
        .filteredOn(promised.get("paths")::has)
        .containsExactlyInAnyOrderElementsOf(internalPathsOf(promised));
    assertThat(generated.get("servers")).isEqualTo(promised.get("servers"));
    if (Boolean.getBoolean("update")) {
      Files.writeString(PROMISED, served);
    }
  }

  private static Set<String> internalPathsOf(JsonNode api) {
    return api.get("paths")
        .propertyStream()
        .filter(path -> path.getValue().has("x-internal"))
        .map(Map.Entry::getKey)
        .collect(Collectors.toSet());
  }

  /** Flattens a description into lines such as {@code get /status 200.units[].name string}. */
  private static Set<String> factsOf(JsonNode api) {
    Set<String> facts = new TreeSet<>();
    for (Map.Entry<String, JsonNode> path : api.get("paths").properties()) {
      for (String method : List.of("get", "put", "post", "delete")) {
        JsonNode operation = path.getValue().path(method);
        if (operation.isMissingNode()) {
          continue;
        }
        String call = method + " " + path.getKey();
        facts.add(call);
        operation
            .path("parameters")
            .forEach(
                parameter ->
                    flatten(
                        api,
                        parameter.get("schema"),
                        call + " ?" + parameter.get("name").asText(),
                        facts));
        flatten(
            api,
            operation.at("/requestBody/content/application~1json/schema"),
            call + " body",
            facts);
        operation
            .get("responses")
            .properties()
            .forEach(
                answer ->
                    flatten(
                        api,
                        resolve(api, answer.getValue()).at("/content/application~1json/schema"),
                        call + " " + answer.getKey(),
                        facts));
      }
    }
    // The listing of keys never had their secrets.
    facts.remove("get /keys 200.*.secret string");
    return facts;
  }

  private static void flatten(JsonNode api, JsonNode reference, String place, Set<String> facts) {
    JsonNode schema = resolve(api, reference);
    if (schema.has("type")) {
      facts.add(place + " " + schema.get("type").asText());
    }
    schema.path("enum").forEach(value -> facts.add(place + " = " + value.asText()));
    schema
        .path("oneOf")
        .forEach(
            choice ->
                flatten(
                    api,
                    choice,
                    place + "(" + resolve(api, choice).at("/properties/kind/enum/0").asText() + ")",
                    facts));
    schema
        .path("properties")
        .properties()
        .forEach(field -> flatten(api, field.getValue(), place + "." + field.getKey(), facts));
    if (schema.has("items")) {
      flatten(api, schema.get("items"), place + "[]", facts);
    }
    if (schema.has("additionalProperties")) {
      flatten(api, schema.get("additionalProperties"), place + ".*", facts);
    }
  }

  private static JsonNode resolve(JsonNode api, JsonNode node) {
    return node.has("$ref") ? api.at(node.get("$ref").asText().substring(1)) : node;
  }
}
