package io.tiersift.cli;

import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.util.Arrays;
import java.util.List;
import java.util.stream.Stream;

/**
 * Runs the common commands once while the JVM records its ahead-of-time cache, so that later runs
 * start with their classes linked and their hot methods known. The launcher calls it after a build.
 */
final class Training {
  private Training() {}

  static void main(String[] args) throws IOException {
    try (ScratchDirectory scratch = new ScratchDirectory()) {
      Path store = scratch.path().resolve("store");
      List<Path> dumps = SampleSeries.write(scratch.path(), 2);
      for (int round = 0; round < 3; round++) {
        run(store, "put", dumps.get(round % 2).toString(), "training/" + round);
        run(store, "get", "training/" + round);
      }
      if (System.getProperty("os.name").equals("Linux")) {
        runOnFolder(store, scratch.path());
      }
      run(store, "cp", "training/0", "training/copy");
      run(store, "ls");
      run(store, "ls", "--json");
      run(store, "cloud", "add", "unit", scratch.path().resolve("unit").toUri().toString());
      run(store, "move", "training/0", "training/1", "--to", "unit");
      run(store, "estimate", "training/", "--to", "unit");
      run(store, "rm", "training/0", "training/2", "training/copy");
      run(store, "df");
      run(store, "clean", "--unit", "unit", "--json");
      run(store, "check");
    }
    if (List.of(args).contains("cloud")) {
      SdkTraining.run();
    }
  }

  private static void runOnFolder(Path store, Path scratch) throws IOException {
    Path folder = scratch.resolve("folder");
    for (int i = 0; i < 3000; i++) {
      Files.writeString(
          Files.createDirectories(folder.resolve("d" + i / 20)).resolve("f" + i),
          (i + " ").repeat(i));
    }
    for (int round = 0; round < 3; round++) {
      run(store, "put", folder.toString(), "folder/" + round, "--exclude", "*.tmp");
      for (int i = round; i < 3000; i += 10) {
        Files.writeString(
            folder.resolve("d" + i / 20).resolve("f" + i), "more", StandardOpenOption.APPEND);
      }
    }
    run(store, "ls", "folder/0", "--contents", "--path", "d7");
    run(store, "get", "folder/0", scratch.resolve("restored").toString(), "--extract");
    run(store, "rm", "folder/", "--keep-last", "1");
  }

  private static void run(Path store, String... command) throws IOException {
    Terminal silent =
        new Terminal(
            InputStream.nullInputStream(), OutputStream.nullOutputStream(), System.err, false);
    String[] args =
        Stream.concat(Arrays.stream(command), Stream.of("--store", store.toString()))
            .toArray(String[]::new);
    if (Main.run(silent, args) != ExitCode.DONE) {
      throw new IOException(command[0] + " failed");
    }
  }
}
