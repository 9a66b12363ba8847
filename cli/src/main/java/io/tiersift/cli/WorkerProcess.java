package io.tiersift.cli;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.tiersift.engine.CleanOptions;
import io.tiersift.format.wire.WorkerProtocol;
import java.io.IOException;
import java.util.List;
import java.util.UUID;

/** A worker in a process of its own, on a free loopback port, with a token made for it. */
final class WorkerProcess implements AutoCloseable {
  private final String token = UUID.randomUUID().toString();
  private final Process process;

  /** Starts the worker's process, and returns without waiting for it to listen. */
  WorkerProcess(String target) throws IOException {
    ProcessBuilder builder =
        new ProcessBuilder(
                Installation.java().toString(),
                "-XX:+UseSerialGC",
                "--sun-misc-unsafe-memory-access=allow",
                "-Dquarkus.http.port=0",
                "-Dquarkus.log.category.\"io.tiersift\".level=WARN",
                "-jar",
                Installation.workerJar().toString())
            .redirectError(ProcessBuilder.Redirect.INHERIT);
    builder.environment().put("TIERSIFT_TARGET", target);
    builder.environment().put(WorkerProtocol.TOKEN_VARIABLE, token);
    process = builder.start();
    Runtime.getRuntime().addShutdownHook(new Thread(process::destroyForcibly));
  }

  /**
   * Waits until the worker listens, and returns the options of a clean that uses it. Call it once.
   */
  CleanOptions serve(CleanOptions options) throws IOException {
    String announcement = process.inputReader(UTF_8).readLine();
    if (announcement == null || !announcement.contains("http://")) {
      throw new IOException("the worker did not start");
    }
    return options.withWorkers(
        List.of(announcement.substring(announcement.indexOf("http://"))), token);
  }

  long pid() {
    return process.pid();
  }

  @Override
  public void close() {
    process.destroyForcibly().onExit().join();
  }
}
