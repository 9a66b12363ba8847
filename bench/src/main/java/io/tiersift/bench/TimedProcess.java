package io.tiersift.bench;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;

/** A whole process, measured from its start to its exit by the clock and by GNU time. */
final class TimedProcess {
  /** What a process cost. */
  record Cost(double seconds, double peakMib) {}

  private final Path usage;
  private final Path errors;
  private final long startedNanos;
  private final Process process;

  TimedProcess(
      List<String> command,
      Map<String, String> environment,
      Path home,
      ProcessBuilder.Redirect in,
      ProcessBuilder.Redirect out)
      throws IOException, InterruptedException {
    usage = home.resolve("usage");
    errors = home.resolve("errors");
    List<String> timed =
        new ArrayList<>(List.of("/usr/bin/time", "-f", "%M", "-o", usage.toString()));
    timed.addAll(command);
    ProcessBuilder builder =
        new ProcessBuilder(timed)
            .redirectInput(in)
            .redirectOutput(out)
            .redirectError(errors.toFile());
    builder.environment().putAll(environment);
    // Sync first, so that no process pays for what the one before left unwritten.
    new ProcessBuilder("sync").start().waitFor();
    startedNanos = System.nanoTime();
    process = builder.start();
  }

  Process process() {
    return process;
  }

  Cost finish() throws IOException, InterruptedException {
    int status = process.waitFor();
    double seconds = (System.nanoTime() - startedNanos) / 1e9;
    if (status != 0) {
      throw new IOException("exit status " + status + ": " + Files.readString(errors));
    }
    return new Cost(seconds, Long.parseLong(Files.readString(usage).strip()) / 1024.0);
  }

  /** The peak resident memory of a process that is still running. It needs Linux. */
  static double peakMibOf(Process running) throws IOException {
    String status = Files.readString(Path.of("/proc", Long.toString(running.pid()), "status"));
    return Long.parseLong(status.replaceFirst("(?s).*VmHWM:\\s*(\\d+).*", "$1")) / 1024.0;
  }
}
