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

@Command(name = "check", description = "Look for damage, and name the objects that it affects.")
final class CheckCommand implements Callable<Integer> {
  private final Invocation invocation;

  @Option(
      names = "--read-data",
      description = "Also verify every byte. This downloads each cloud unit.")
  boolean readData;

  CheckCommand(Invocation invocation) {
    this.invocation = invocation;
  }

  @Override
  public Integer call() throws IOException {
    CheckReport report;
    try (Store store = invocation.open();
        ProgressBar progress = invocation.progressBar()) {
      report = store.check(CheckOptions.defaults().withReadData(readData), progress);
    }
    List<String> lines = new ArrayList<>(report.problems());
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
            .and("damagedObjects", report.damagedObjects()),
        lines);
    if (report.isIntact()) {
      return ExitCode.DONE;
    }
    invocation
        .terminal()
        .error(
            "the check found %s and %s"
                .formatted(
                    Text.count(report.problems().size(), "problem"),
                    Text.count(report.damagedObjects().size(), "damaged object")));
    return ExitCode.FAILED;
  }
}
