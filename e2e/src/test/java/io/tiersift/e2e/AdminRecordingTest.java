package io.tiersift.e2e;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import io.tiersift.api.admin.Api;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import software.amazon.awssdk.identity.spi.AwsCredentialsIdentity;

/**
 * Replays recorded requests of the admin API, and compares every answer, audit line and metric
 * label with the recording. Programs rely on those. After adding a request to the file, {@code
 * -Drecord=true} fills in its answer.
 */
class AdminRecordingTest {
  private static final Path RECORDING = Path.of("src/test/resources/admin-api.txt");
  private static final Pattern REQUEST = Pattern.compile("> (\\w+) (\\w+) (\\S+) ?(.*)");
  private static final Pattern VARYING_NUMBER =
      Pattern.compile(
          "(?!size|logical|egressBudget)\\w*(Bytes|Dollars\\w*)|bytes|dollars|lagSeconds");

  private ApplianceProcess appliance;
  private Path directory;
  private String lastId = "";

  @Test
  void everyRequestIsAnsweredAsRecorded(@TempDir Path directory) throws Exception {
    this.directory = directory;
    List<String> lines = new ArrayList<>();
    try (ApplianceProcess started = ApplianceProcess.start(new Cli(directory))) {
      appliance = started;
      for (String line : Files.readAllLines(RECORDING)) {
        if (!line.matches("(<|audit|metric) .*")) {
          lines.add(line);
        }
        Matcher request = REQUEST.matcher(line);
        if (request.matches()) {
          lines.add(
              answerTo(request.group(1), request.group(2), request.group(3), request.group(4)));
        }
      }
      lines.addAll(auditLines());
      lines.addAll(metricLabels());
    }
    if (Boolean.getBoolean("record")) {
      Files.write(RECORDING, lines);
    }
    assertThat(String.join("\n", lines) + "\n").isEqualTo(Files.readString(RECORDING));
  }

  private String answerTo(String caller, String method, String target, String body)
      throws IOException {
    RawRequest request =
        appliance
            .request(method, target.replace("$ID", lastId))
            .body(
                body.replace("$DIR", directory.toString())
                    .replace("$MEBIBYTE", " ".repeat(1 << 20)));
    if (!caller.equals("root")) {
      request.signed(
          signing ->
              signing.identity(AwsCredentialsIdentity.create(caller, "secret-of-" + caller)));
    }
    RawRequest.Answer answer = request.send();
    String headers =
        answer
            .head()
            .lines()
            .map(header -> header.toLowerCase(Locale.ROOT))
            .filter(
                header ->
                    header.matches(
                        "(content-type|cache-control|x-content-type-options):.*|x-amz-request-id: \\w{16}"))
            .map(
                header ->
                    header.startsWith("x-")
                        ? header.substring(0, header.indexOf(':'))
                        : header.substring(header.indexOf(' ') + 1))
            .sorted()
            .collect(Collectors.joining(","))
            .replace("application/json,x-amz-request-id,x-content-type-options", "json");
    if (!target.startsWith("/_/")) {
      return "< " + answer.status();
    }
    JsonNode json = Api.JSON.readTree(answer.body());
    lastId = json.path("id").asText(lastId);
    return "< "
        + answer.status()
        + " "
        + headers
        + " "
        + withoutWhatVaries(json).toString().replace(directory.toString(), "$DIR");
  }

  private static JsonNode withoutWhatVaries(JsonNode json) {
    if (json instanceof ArrayNode list) {
      list.removeIf(job -> job.path("origin").asText().startsWith("schedule "));
    }
    if (json instanceof ObjectNode object) {
      object.remove("progress");
      for (Map.Entry<String, JsonNode> field : List.copyOf(object.properties())) {
        String name = field.getKey();
        JsonNode value = field.getValue();
        if (Set.of("id", "key", "phases", "version").contains(name)
            || value.asText().matches("\\d{4}-\\d\\d-\\d\\dT[\\d:.]+Z")
            || (value.isNumber() && VARYING_NUMBER.matcher(name).matches())) {
          object.put(name, "(" + value.getNodeType().name().toLowerCase(Locale.ROOT) + ")");
        }
      }
      // A job that has just been submitted may or may not have begun.
      if (object.path("state").asText().matches("QUEUED|RUNNING")) {
        object.put("state", "(open)").remove("starts");
      }
    }
    json.forEach(AdminRecordingTest::withoutWhatVaries);
    return json;
  }

  private List<String> auditLines() throws IOException {
    List<String> lines = new ArrayList<>();
    for (String line : Files.readAllLines(appliance.log())) {
      JsonNode fields =
          line.contains("io.tiersift.audit") ? Api.JSON.readTree(line).get("mdc") : null;
      if (fields != null) {
        assertThat(fields.has("client") && fields.has("request")).as(line).isTrue();
        lines.add(
            "audit %s %s %s"
                .formatted(
                    fields.get("actor").asText(),
                    fields.get("action").asText(),
                    fields
                        .path("subject")
                        .asText()
                        .replace(directory.toString(), "$DIR")
                        .replaceAll("\\d{10}", "ID"))
                .strip());
      }
    }
    return lines;
  }

  private List<String> metricLabels() throws IOException {
    return Pattern.compile("tiersift_requests_seconds_count\\{operation=\"(.*)\",status=\"(\\d+)\"")
        .matcher(appliance.request("GET", "/_/metrics").send().body())
        .results()
        .map(labels -> "metric " + labels.group(1) + " " + labels.group(2))
        .sorted()
        .toList();
  }
}
