package io.tiersift.cli;

import io.tiersift.engine.ObjectWriter;
import io.tiersift.engine.Progress;
import io.tiersift.engine.PutReport;
import io.tiersift.engine.Store;
import io.tiersift.io.Causes;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.concurrent.Callable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.ParameterException;
import picocli.CommandLine.Parameters;
import picocli.CommandLine.Spec;

@Command(
    customSynopsis = {
      "tiersift put [OPTIONS] SOURCE NAME",
      "       tiersift put [OPTIONS] NAME -- COMMAND..."
    },
    description = {
      "Store a folder, a file, standard input or a command's output.",
      "SOURCE is a folder, which becomes a tar file; a file; or - for standard input. A COMMAND's output is stored only if it exits 0."
          + " NAME is bucket/key; an object of that name is replaced."
    })
final class PutCommand implements Callable<Integer> {
  private final Invocation invocation;

  @Spec CommandSpec spec;

  @Parameters(hidden = true)
  List<String> arguments = new ArrayList<>();

  @Mixin FolderBackup folder = new FolderBackup();

  PutCommand(Invocation invocation) {
    this.invocation = invocation;
  }

  private interface Source {
    void writeTo(ObjectWriter writer, Progress progress) throws IOException, InterruptedException;
  }

  @Override
  public Integer call() throws IOException, InterruptedException {
    Signals.dieAtOnce();
    List<String> typed = spec.root().commandLine().getParseResult().originalArgs();
    int afterDashes = typed.contains("--") ? typed.size() - typed.indexOf("--") - 1 : 0;
    if (afterDashes > 0 && arguments.size() == afterDashes + 1) {
      List<String> command = arguments.subList(1, arguments.size());
      return store(arguments.getFirst(), (writer, progress) -> run(command, writer, progress));
    }
    if (arguments.size() != 2) {
      throw new ParameterException(
          spec.commandLine(), "put takes SOURCE NAME, or NAME -- COMMAND...");
    }
    String name = arguments.get(1);
    if (arguments.getFirst().equals("-")) {
      InputStream in = invocation.terminal().in();
      return store(
          name,
          (writer, progress) ->
              new StreamCopier("put", 0, progress).copy(in, "standard input", writer, name));
    }
    if (arguments.getFirst().isEmpty()) {
      throw new ParameterException(spec.commandLine(), "the SOURCE is empty");
    }
    Path file = Path.of(arguments.getFirst());
    if (Files.isDirectory(file)) {
      return folder.run(invocation, file, name);
    }
    try (InputStream in = Files.newInputStream(file)) {
      long size = Files.size(file);
      return store(
          name,
          (writer, progress) ->
              new StreamCopier("put", size, progress).copy(in, file.toString(), writer, name));
    }
  }

  private int store(String name, Source source) throws IOException, InterruptedException {
    if (folder.isUsed()) {
      throw new ParameterException(
          spec.commandLine(),
          "--exclude, --exclude-from, --one-file-system and --force are for a folder");
    }
    PutReport report;
    try (Store store = invocation.openOrCreate();
        ObjectWriter writer = store.create(name);
        ProgressBar progress = invocation.progressBar()) {
      source.writeTo(writer, progress);
      report = writer.commit();
    }
    invocation.answer(
        Json.of(report.object()).and("storedBytes", report.storedBytes()),
        List.of(
            "Stored %s: %s, which took %s of new space."
                .formatted(
                    name,
                    Text.size(report.object().sizeBytes()),
                    Text.size(report.storedBytes()))));
    return ExitCode.DONE;
  }

  private static void run(List<String> command, ObjectWriter writer, Progress progress)
      throws IOException, InterruptedException {
    // Only the program is ever named, since its arguments may hold a password.
    String program = command.getFirst();
    ProcessBuilder builder =
        new ProcessBuilder(command).inheritIO().redirectOutput(ProcessBuilder.Redirect.PIPE);
    restoreLocale(builder.environment());
    Process process;
    try {
      process = builder.start();
    } catch (IOException e) {
      throw new IOException("cannot run " + program + ": " + Causes.rootMessage(e).strip(), e);
    }
    try (InputStream output = process.getInputStream()) {
      new StreamCopier("put", 0, progress)
          .copy(output, "the output of " + program, writer, "the store");
      int status = process.waitFor();
      if (status != 0) {
        throw new IOException(
            program + " exited with status " + status + ", so nothing was stored");
      }
    } finally {
      process.destroy();
    }
  }

  /** The launcher runs the JVM in a UTF-8 locale. The user's command gets the user's. */
  private static void restoreLocale(Map<String, String> environment) {
    String original = environment.remove("TIERSIFT_USER_LC_ALL");
    if (original != null) {
      environment.compute("LC_ALL", (_, _) -> original.isEmpty() ? null : original);
    }
  }
}
