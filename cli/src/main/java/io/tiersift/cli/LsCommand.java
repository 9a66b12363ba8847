package io.tiersift.cli;

import io.tiersift.engine.ObjectInfo;
import io.tiersift.engine.Store;
import java.io.IOException;
import java.time.temporal.ChronoUnit;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.Callable;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.ParameterException;
import picocli.CommandLine.Parameters;
import picocli.CommandLine.Spec;

@Command(description = "List objects: time (UTC), size, tier and name.")
final class LsCommand implements Callable<Integer> {
  private static final int PAGE = 1000;

  private final Invocation invocation;

  @Parameters(
      arity = "0..1",
      paramLabel = "PREFIX",
      description = "Only names that start with this.")
  String prefix = "";

  @Spec CommandSpec spec;

  @Option(
      names = "--versions",
      description = "List old versions and deletions too, the newest first, each with its id.")
  boolean versions;

  @Option(
      names = "--version",
      paramLabel = "ID",
      description = "The version whose contents to list.")
  @Nullable String version;

  @Option(names = "--contents", description = "List what the tar file of that name holds.")
  boolean contents;

  @Option(
      names = "--path",
      paramLabel = "PATH",
      description = "Only this file or folder of it. May be repeated.")
  List<String> paths = new ArrayList<>();

  LsCommand(Invocation invocation) {
    this.invocation = invocation;
  }

  @Override
  public Integer call() throws IOException {
    if (contents ? prefix.isEmpty() : !paths.isEmpty()) {
      throw new ParameterException(
          spec.commandLine(),
          contents ? "--contents needs an object's name" : "--path goes with --contents");
    }
    if (contents ? versions : version != null) {
      throw new ParameterException(
          spec.commandLine(), "--version ID goes with --contents, and --versions goes without it");
    }
    if (contents) {
      return new ArchiveCommands(invocation, prefix, version, paths).list();
    }
    return versions ? new VersionListing(invocation, prefix).print() : listObjects();
  }

  private int listObjects() throws IOException {
    Terminal terminal = invocation.terminal();
    try (Store store = invocation.open()) {
      String separator = "";
      terminal.print(invocation.json ? "[" : "");
      for (List<ObjectInfo> page = store.list(prefix, "", PAGE);
          !page.isEmpty();
          page = store.list(prefix, page.getLast().name(), PAGE)) {
        StringBuilder text = new StringBuilder();
        for (ObjectInfo object : page) {
          text.append(invocation.json ? separator + Json.write(Json.of(object)) : line(object));
          separator = ",\n";
        }
        terminal.print(text.toString());
      }
      terminal.print(invocation.json ? "]\n" : "");
    }
    return ExitCode.DONE;
  }

  private static String line(ObjectInfo object) {
    return "%s  %10s  %-10s  %s\n"
        .formatted(
            object.modified().truncatedTo(ChronoUnit.SECONDS),
            Text.size(object.sizeBytes()),
            object.tier(),
            Text.printable(object.name()));
  }
}
