package io.tiersift.e2e;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import com.fasterxml.jackson.jr.ob.JSON;
import java.io.IOException;
import java.math.BigDecimal;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.SplittableRandom;
import java.util.stream.Stream;

/** Runs {@code bin/tiersift} on a store of its own. */
final class Cli {
  static final Path LAUNCHER = Path.of("../bin/tiersift").toAbsolutePath().normalize();
  static final String TOKEN = "a-token-for-tests";

  /** How a command ended. Its standard output is in a file, since it may be a large backup. */
  record Result(int status, Path outFile, String err) {
    String out() throws IOException {
      return Files.readString(outFile);
    }

    Result succeeds() {
      assertThat(status).as(err).isZero();
      assertThat(err).isEmpty();
      return this;
    }

    /** One line of error, and so no stack trace. */
    void failsWith(int expectedStatus, String... words) {
      assertThat(err)
          .startsWith("tiersift: ")
          .hasLineCount(1)
          .contains(words)
          .doesNotContain("Exception");
      assertThat(status).isEqualTo(expectedStatus);
    }

    Map<String, Object> json() throws IOException {
      return JSON.std.mapFrom(succeeds().out());
    }

    List<Map<?, ?>> jsonRows() throws IOException {
      return JSON.std.listFrom(succeeds().out()).stream()
          .<Map<?, ?>>map(row -> (Map<?, ?>) row)
          .toList();
    }
  }

  final Path directory;
  final Path store;
  private final Map<String, String> environment = new HashMap<>();

  Cli(Path directory) {
    this.directory = directory;
    store = directory.resolve("store");
    environment.put("TIERSIFT_NO_BUILD", "1");
    environment.put("TIERSIFT_STORE", store.toString());
    environment.put("TIERSIFT_WORKER_TOKEN", TOKEN);
    environment.put("TMPDIR", directory.toString());
  }

  Cli with(String variable, String value) {
    Cli changed = new Cli(directory);
    changed.environment.putAll(environment);
    changed.environment.put(variable, value);
    return changed;
  }

  ProcessBuilder command(Object... args) {
    return program(
        Stream.concat(Stream.of(LAUNCHER), Arrays.stream(args)).map(Object::toString).toList());
  }

  Result run(Object... args) throws IOException, InterruptedException {
    return finish(command(args));
  }

  /** Runs a shell script, in which {@code $T} is the launcher. */
  Result shell(String script) throws IOException, InterruptedException {
    return finish(script(script));
  }

  ProcessBuilder script(String script) {
    ProcessBuilder builder = program(List.of("bash", "-o", "pipefail", "-c", script));
    builder.environment().put("T", LAUNCHER.toString());
    return builder;
  }

  void assertReadsBack(String name, Path original) throws IOException, InterruptedException {
    Path restored = run("get", name).succeeds().outFile();
    assertThat(Files.mismatch(restored, original))
        .as("the first byte of %s that differs", name)
        .isEqualTo(-1);
    Files.delete(restored);
  }

  /**
   * Waits until the files in a folder have been unchanged for a tick of the file system's clock.
   * The backup after one that read a file sooner than that reads it again.
   */
  void awaitSettled(String folder) throws IOException, InterruptedException {
    for (String line :
        shell("find " + folder + " -printf '%C@\\n'").succeeds().out().lines().toList()) {
      long nanos = new BigDecimal(line.replace(',', '.')).movePointRight(9).longValue();
      // A backup takes a time of whole milliseconds for the sign of a coarse clock.
      Instant settled =
          Instant.EPOCH.plusNanos(nanos).plusMillis(nanos % 1_000_000 == 0 ? 3000 : 50);
      await().pollDelay(Duration.ZERO).until(() -> Instant.now().isAfter(settled));
    }
  }

  Path noise(String name, long seed, int length) throws IOException {
    byte[] bytes = new byte[length];
    new SplittableRandom(seed).nextBytes(bytes);
    return Files.write(directory.resolve(name), bytes);
  }

  static long number(Map<?, ?> json, String field) {
    assertThat(json.get(field)).as(field).isInstanceOfAny(Integer.class, Long.class);
    return ((Number) json.get(field)).longValue();
  }

  static List<Path> filesUnder(Path directory) throws IOException {
    try (Stream<Path> paths = Files.walk(directory)) {
      return paths.filter(Files::isRegularFile).sorted().toList();
    }
  }

  private ProcessBuilder program(List<String> command) {
    ProcessBuilder builder = new ProcessBuilder(command).directory(directory.toFile());
    builder.environment().putAll(environment);
    return builder;
  }

  private Result finish(ProcessBuilder builder) throws IOException, InterruptedException {
    Path out = Files.createTempFile(directory, "out", "");
    Process process = builder.redirectOutput(out.toFile()).start();
    process.getOutputStream().close();
    String err = new String(process.getErrorStream().readAllBytes(), UTF_8);
    return new Result(process.waitFor(), out, err);
  }
}
