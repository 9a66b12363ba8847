package io.tiersift.cli;

import static java.nio.charset.StandardCharsets.US_ASCII;
import static java.util.Objects.requireNonNull;

import io.tiersift.engine.RotationReport;
import io.tiersift.engine.Store;
import io.tiersift.io.disk.Disk;
import io.tiersift.io.disk.RealDisk;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import java.util.concurrent.Callable;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine;
import picocli.CommandLine.Command;
import picocli.CommandLine.Parameters;

@Command(description = "Export or rotate the master key.", synopsisSubcommandLabel = "COMMAND")
final class KeyCommand {
  private KeyCommand() {}

  static CommandLine with(Invocation invocation) {
    return new CommandLine(new KeyCommand())
        .addSubcommand(new Export(invocation))
        .addSubcommand(new Rotate(invocation));
  }

  @Command(
      name = "export",
      description = "Print the master key, to be kept away from this machine.")
  static final class Export implements Callable<Integer> {
    private final Invocation invocation;

    @Parameters(
        arity = "0..1",
        paramLabel = "FILE",
        description = "A new file, which only you can read. Default: standard output.")
    @Nullable Path file;

    Export(Invocation invocation) {
      this.invocation = invocation;
    }

    @Override
    public Integer call() throws IOException {
      String key;
      try (Store store = invocation.open()) {
        key = store.exportKey();
      }
      if (file == null || file.toString().equals("-")) {
        invocation.answer(Json.of("key", key), key.lines().toList());
      } else {
        // It refuses to replace a file, which may be the only copy of another key.
        Disk disk = new RealDisk();
        disk.write(file, key.getBytes(US_ASCII), Disk.Access.OWNER);
        disk.syncDirectory(requireNonNull(file.toAbsolutePath().getParent()));
        invocation.answer(
            Json.of("path", file.toString()),
            List.of("Wrote the key to " + file + ". Keep it away from this machine."));
      }
      return ExitCode.DONE;
    }
  }

  @Command(
      name = "rotate",
      description = "Replace the master key, here and in every unit. No data is rewritten.")
  static final class Rotate implements Callable<Integer> {
    private final Invocation invocation;

    Rotate(Invocation invocation) {
      this.invocation = invocation;
    }

    @Override
    public Integer call() throws IOException {
      RotationReport report;
      try (Store store = invocation.open()) {
        report = store.rotateKey();
      }
      Path retired = report.retiredKeyFile();
      Json json = Json.of("finished", retired != null).and("warnings", report.warnings());
      invocation.answer(
          retired == null ? json : json.and("retiredKeyFile", retired.toString()),
          retired == null
              ? List.of(
                  "The rotation is not finished. Your copy of the old key still opens everything.")
              : List.of(
                  "Rotated the key. Run key export now: your copy of the old key no longer opens the units.",
                  "The old key is in " + retired + "."));
      return invocation.warn(report.warnings());
    }
  }
}
