package io.tiersift.cli;

import io.tiersift.engine.ObjectInfo;
import io.tiersift.engine.ObjectReader;
import io.tiersift.engine.ReadReport;
import io.tiersift.engine.Store;
import java.io.IOException;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.concurrent.Callable;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.ParameterException;
import picocli.CommandLine.Parameters;
import picocli.CommandLine.Spec;

@Command(description = "Read an object back, from whichever tier it is in.")
final class GetCommand implements Callable<Integer> {
  private final Invocation invocation;

  @Parameters(index = "0", paramLabel = "NAME", description = "The object, as bucket/key.")
  String name;

  @Parameters(
      index = "1",
      arity = "0..1",
      paramLabel = "DEST",
      description =
          "A file, which appears only when whole, or a directory. Default: standard output.")
  String destination = "-";

  @Spec CommandSpec spec;

  @Option(
      names = "--extract",
      description = "Unpack a folder's backup, or any tar file, into the folder DEST.")
  boolean extract;

  @Option(
      names = "--path",
      paramLabel = "PATH",
      description = "Unpack only this file or folder of it. May be repeated.")
  List<String> paths = new ArrayList<>();

  @Option(
      names = "--version",
      paramLabel = "ID",
      description = "An old version, as ls --versions lists it.")
  @Nullable String version;

  @Option(names = "--overwrite", description = "Let it replace what is in DEST.")
  boolean overwrite;

  GetCommand(Invocation invocation) {
    this.invocation = invocation;
  }

  @Override
  public Integer call() throws IOException {
    if (extract
        ? destination.equals("-") || destination.isEmpty()
        : overwrite || !paths.isEmpty()) {
      throw new ParameterException(
          spec.commandLine(),
          extract
              ? "--extract needs a folder as DEST"
              : "--path and --overwrite go with --extract");
    }
    return extract
        ? new ArchiveCommands(invocation, name, version, paths)
            .extract(Path.of(destination), overwrite)
        : copy();
  }

  private int copy() throws IOException {
    Path file;
    ObjectInfo object;
    ReadReport cost;
    try (Store store = invocation.openToRead(name, version);
        ObjectReader reader = store.read(name);
        ProgressBar progress = invocation.progressBar()) {
      object = reader.info();
      StreamCopier copier = new StreamCopier("get", object.sizeBytes(), progress);
      if (destination.equals("-") || destination.equals("/dev/stdout")) {
        copier.restore(reader, name, invocation.terminal().out(), "standard output");
        return ExitCode.DONE;
      }
      file = fileToWrite();
      if (Files.exists(file) && !Files.isRegularFile(file)) {
        // A device or a pipe, which a rename would replace.
        try (FileChannel out = FileChannel.open(file, StandardOpenOption.WRITE)) {
          copier.restore(reader, name, new ChannelOutput(out), file.toString());
        }
      } else {
        try (AtomicFile out = new AtomicFile(file)) {
          copier.restore(reader, name, out.stream(), file.toString());
          out.commit();
        }
      }
      cost = reader.report();
    }
    invocation.answer(
        Json.of(object)
            .and("path", file.toString())
            .and("fetchedBytes", cost.fetchedBytes())
            .and("requests", cost.requests())
            .and("readAmplification", cost.readAmplification())
            .and("containerAmplification", cost.containerAmplification()),
        List.of("Wrote " + file + ": " + Text.size(object.sizeBytes()) + "."));
    return ExitCode.DONE;
  }

  private Path fileToWrite() throws IOException {
    Path path = Path.of(destination);
    if (!Files.isDirectory(path) && !destination.endsWith("/")) {
      return path;
    }
    String last = name.substring(name.lastIndexOf('/') + 1);
    if (Set.of("", ".", "..").contains(last)) {
      throw new IOException(name + " does not end in a file name; name the file to write");
    }
    return path.resolve(last);
  }
}
