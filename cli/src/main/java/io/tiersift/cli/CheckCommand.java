package io.tiersift.cli;

import io.tiersift.engine.CheckOptions;
import io.tiersift.engine.CheckReport;
import io.tiersift.engine.Store;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.Callable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

@Command(description = "Look for damage, and name the objects that it affects.")
final class CheckCommand implements Callable<Integer> {
  private final Invocation invocation;

  @Option(
      names = "--read-data",
      description = "Also verify every byte. This downloads each cloud unit.")
  boolean readData;

  @Option(
      names = "--repair",
      description =
          "Rebuild the index, save what is whole, and forget lost chunks, so that storing the data again heals the damaged objects. Exits with 3 if it repaired something and no object is damaged.")
  boolean repair;

  CheckCommand(Invocation invocation) {
    this.invocation = invocation;
  }

  @Override
  public Integer call() throws IOException {
    CheckReport report;
    try (Store store = invocation.open();
        ProgressBar progress = invocation.progressBar()) {
      report =
          store.check(CheckOptions.defaults().withReadData(readData).withRepair(repair), progress);
    }
    List<String> lines = new ArrayList<>(report.problems());
    report.repaired().forEach(problem -> lines.add("repaired: " + problem));
    report.damagedObjects().forEach(name -> lines.add("damaged object: " + name));
    if (report.isIntact()) {
      lines.add(
          "Checked %s and %s%s: all intact."
              .formatted(
                  Text.count(report.objects(), "object"),
                  Text.count(report.containers(), "container"),
                  readData ? ", reading every byte" : ", without reading data"));
    }
    invocation.answer(
        Json.of("intact", report.isIntact())
            .and("objects", report.objects())
            .and("containers", report.containers())
            .and("problems", report.problems())
            .and("repaired", report.repaired())
            .and("damagedObjects", report.damagedObjects()),
        lines);
    if (report.isIntact()) {
      return report.repaired().isEmpty() ? ExitCode.DONE : ExitCode.WARNINGS;
    }
    String remedy =
        repair && report.problems().isEmpty()
            ? "store their data again to heal them, or remove them"
            : "restore what is missing or out of reach, or run check --repair"
                + (readData ? " --read-data" : "");
    invocation
        .terminal()
        .error(
            "the check found %s and %s; %s"
                .formatted(
                    Text.count(report.problems().size(), "problem"),
                    Text.count(report.damagedObjects().size(), "damaged object"),
                    remedy));
    return ExitCode.FAILED;
  }
}
