package io.tiersift.bench;

import static java.util.Objects.requireNonNull;

import com.fasterxml.jackson.jr.ob.JSON;
import io.tiersift.api.unit.UnitUrl;
import io.tiersift.objectstore.ObjectStore;
import io.tiersift.objectstore.provider.Providers;
import java.io.IOException;
import java.net.URI;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.UUID;
import java.util.concurrent.atomic.LongAdder;

/**
 * A test setup: a store that is driven by the command, and its unit on the S3 server, behind a
 * simulated link.
 */
final class Site implements AutoCloseable {
  static final String UNIT = "unit";

  /** What a command printed as JSON, and how long its whole process took. */
  record Outcome(Map<String, Object> json, double seconds) {
    long number(String field) {
      return ((Number) requireNonNull(json.get(field))).longValue();
    }
  }

  final Path home;
  final Link link;
  private final String prefix = UUID.randomUUID().toString();

  Site(Path home, Link link) {
    this.home = home;
    this.link = link;
  }

  static URI s3() {
    return URI.create(requireNonNull(System.getenv("TIERSIFT_TEST_S3_ENDPOINT")));
  }

  String urlThrough(String endpoint) {
    return "s3://tests/" + prefix + "?endpoint=" + endpoint;
  }

  String prefix() {
    return prefix;
  }

  Path store() {
    return home.resolve("store");
  }

  void addUnit() throws IOException, InterruptedException {
    run("cloud", "add", UNIT, urlThrough(link.url()));
  }

  /** Stores files as g/0, g/1 and so on. */
  void put(List<Path> generations) throws IOException, InterruptedException {
    for (int i = 0; i < generations.size(); i++) {
      run("put", generations.get(i).toString(), "g/" + i);
    }
  }

  /** Runs the command on this store, after resetting the link's counters. */
  Outcome run(String... args) throws IOException, InterruptedException {
    List<String> command = new ArrayList<>(List.of(Tool.TIERSIFT.program(), "--json"));
    command.addAll(List.of(args));
    link.reset();
    Path out = home.resolve("out");
    TimedProcess process =
        new TimedProcess(
            command,
            Map.of("TIERSIFT_STORE", store().toString()),
            home,
            ProcessBuilder.Redirect.PIPE,
            ProcessBuilder.Redirect.to(out.toFile()));
    double seconds = process.finish().seconds();
    return new Outcome(JSON.std.mapFrom(out.toFile()), seconds);
  }

  long bucketBytes() throws IOException {
    LongAdder bytes = new LongAdder();
    try (ObjectStore bucket = Providers.open(UnitUrl.parse(urlThrough(s3().toString())))) {
      bucket.list("", entry -> bytes.add(entry.sizeBytes()));
    }
    return bytes.sum();
  }

  @Override
  public void close() throws IOException {
    link.close();
  }
}
