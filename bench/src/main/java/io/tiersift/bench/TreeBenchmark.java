package io.tiersift.bench;

import static java.util.Objects.requireNonNull;

import java.io.IOException;
import java.lang.ProcessBuilder.Redirect;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.EnumMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;

/** Backs up a folder that holds each generation in turn, with Tiersift, restic and Borg. */
final class TreeBenchmark {
  private static final int MANY_FOLDERS = 1000;
  private static final int FILES_PER_FOLDER = 1000;

  private final WorkDirectory work;
  private final Path tree;
  private final Map<Tool, Path> homes = new EnumMap<>(Tool.class);

  private TreeBenchmark(WorkDirectory work) throws IOException {
    this.work = work;
    tree = work.fresh("tree");
  }

  static void run(List<String> args, WorkDirectory work) throws IOException, InterruptedException {
    TreeBenchmark benchmark = new TreeBenchmark(work);
    benchmark.besidePeers(PeerBenchmark.generationsIn(args));
    benchmark.oneFileFromAUnit();
  }

  private void besidePeers(List<Path> generations) throws IOException, InterruptedException {
    for (Tool tool : Tool.values()) {
      homes.put(tool, work.fresh(tool.name()));
      var _ = time(tool, tool.init());
    }
    Figures.heading("", "Tiersift", "restic", "Borg", "Better peer / Tiersift");
    for (int i = 0; i < generations.size(); i++) {
      String name = "g" + i;
      // Every file gets a new inode and ctime, so each tool reads them all.
      shell(
          "find \"$1\" -mindepth 1 -delete && tar -xf \"$2\" -C \"$1\" --strip-components 1 && sync && sleep 2",
          tree,
          generations.get(i));
      row(
          i == 0 ? "First backup, s" : "Generation " + (i + 1) + ", s",
          tool -> time(tool, tool.putFolder(tree, name)));
      if (i == 0) {
        row("Unchanged tree, s", tool -> time(tool, tool.putFolder(tree, "unchanged")));
      }
    }
    row("Size after all, MiB", tool -> Tool.storedMib(homeOf(tool)));
    row("Full restore, s", tool -> restore(tool, "g" + (generations.size() - 1)));
    // Without the sync, the first tool would wait while the disk takes the restored trees.
    shell(
        "find \"$1\" -type f | sort | awk 'NR % 100 == 0' | while read -r file; do echo >>\"$file\"; done; sync; sleep 2",
        tree);
    row("Every 100th file changed, s", tool -> time(tool, tool.putFolder(tree, "changed")));
  }

  private interface Measurement {
    double of(Tool tool) throws IOException, InterruptedException;
  }

  private static void row(String what, Measurement measurement)
      throws IOException, InterruptedException {
    double own = measurement.of(Tool.TIERSIFT);
    double restic = measurement.of(Tool.RESTIC);
    double borg = measurement.of(Tool.BORG);
    Figures.row(
        what,
        Figures.decimal(own, 1),
        Figures.decimal(restic, 1),
        Figures.decimal(borg, 1),
        Figures.decimal(Math.min(restic, borg) / own, 2));
  }

  private double restore(Tool tool, String name) throws IOException, InterruptedException {
    // Each gets its own, since a file system is slow to reuse inodes that were just freed.
    Path out = work.fresh("restored-" + tool);
    double seconds = time(tool, tool.extract(name, out));
    shell(
        "diff -r --no-dereference \"$1\" \"$2\"",
        tree,
        tool == Tool.TIERSIFT ? out : Path.of(out + tree.toString()));
    return seconds;
  }

  private void oneFileFromAUnit() throws IOException, InterruptedException {
    try (Site site = new Site(work.fresh("site"), Link.to(Site.s3()));
        Stream<Path> all = Files.walk(tree)) {
      site.addUnit();
      site.run("put", tree.toString(), "g/0");
      site.run("move", "g/0", "--to", Site.UNIT);
      List<Path> files = all.filter(Files::isRegularFile).sorted().toList();
      long most = 0;
      for (int tenth = 1; tenth < 10; tenth++) {
        site.run(
            "get",
            "g/0",
            work.fresh("one").toString(),
            "--extract",
            "--path",
            tree.relativize(files.get(files.size() * tenth / 10)).toString());
        most = Math.max(most, site.link.downloadedBytes());
      }
      site.link.reset();
      var _ =
          new TimedProcess(
                  List.of(
                      Tool.TIERSIFT.program(),
                      "--store",
                      site.store().toString(),
                      "ls",
                      "g/0",
                      "--contents"),
                  Map.of(),
                  site.home,
                  Redirect.PIPE,
                  Redirect.DISCARD)
              .finish();
      Figures.heading(
          "From a unit of " + Figures.megabytes(site.bucketBytes()) + " MB",
          "Downloaded, MB",
          "Share");
      for (Map.Entry<String, Long> read :
          List.of(
              Map.entry("One file, the worst of nine", most),
              Map.entry("The list of all", site.link.downloadedBytes()))) {
        Figures.row(
            read.getKey(),
            Figures.decimal(read.getValue() / 1e6, 2),
            Figures.percent((double) read.getValue() / (double) site.bucketBytes(), 2));
      }
    }
  }

  static void runWithAMillion(WorkDirectory work) throws IOException, InterruptedException {
    TreeBenchmark benchmark = new TreeBenchmark(work);
    for (int folder = 0; folder < MANY_FOLDERS; folder++) {
      Path parent = Files.createDirectory(benchmark.tree.resolve("folder-" + folder));
      for (int file = 0; file < FILES_PER_FOLDER; file++) {
        Files.writeString(parent.resolve("file-" + file), folder + " " + file);
      }
    }
    Tool tool = Tool.TIERSIFT;
    benchmark.homes.put(tool, work.fresh("home"));
    Figures.heading("A million files", "s", "Peak resident memory, MiB");
    for (Map.Entry<String, List<String>> step :
        List.of(
            Map.entry("First backup", tool.putFolder(benchmark.tree, "1")),
            Map.entry("Unchanged", tool.putFolder(benchmark.tree, "2")),
            Map.entry("Restore", tool.extract("2", work.fresh("restored"))))) {
      TimedProcess.Cost cost = benchmark.cost(tool, step.getValue());
      Figures.row(
          step.getKey(), Figures.decimal(cost.seconds(), 1), Figures.decimal(cost.peakMib(), 0));
    }
  }

  private Path homeOf(Tool tool) {
    return requireNonNull(homes.get(tool));
  }

  private double time(Tool tool, List<String> command) throws IOException, InterruptedException {
    return cost(tool, command).seconds();
  }

  private TimedProcess.Cost cost(Tool tool, List<String> command)
      throws IOException, InterruptedException {
    return new TimedProcess(
            command, tool.environment(homeOf(tool)), homeOf(tool), Redirect.PIPE, Redirect.DISCARD)
        .finish();
  }

  static void shell(String script, Path... arguments) throws IOException, InterruptedException {
    List<String> command =
        Stream.concat(Stream.of("sh", "-c", script, "sh"), Stream.of(arguments).map(Path::toString))
            .toList();
    if (new ProcessBuilder(command).inheritIO().start().waitFor() != 0) {
      throw new IOException(script + " has failed");
    }
  }
}
