package io.tiersift.cli;

import io.tiersift.engine.MoveReport;
import io.tiersift.engine.ObjectInfo;
import io.tiersift.engine.Store;
import java.io.IOException;
import java.util.List;
import java.util.concurrent.Callable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(
    name = "move",
    description = {
      "Move objects to a cloud unit.",
      "Only chunks that the unit lacks are uploaded. A clean then returns the local space."
    })
final class MoveCommand implements Callable<Integer> {
  private final Invocation invocation;

  @Parameters(arity = "1..*", paramLabel = "NAME", description = "An object, as bucket/key.")
  List<String> names;

  @Option(names = "--to", required = true, paramLabel = "UNIT", description = "The unit.")
  String unit;

  MoveCommand(Invocation invocation) {
    this.invocation = invocation;
  }

  @Override
  public Integer call() throws IOException {
    MoveReport report;
    try (Store store = invocation.open();
        ProgressBar progress = invocation.progressBar()) {
      report = store.move(names, unit, progress);
    }
    long logicalBytes = report.moved().stream().mapToLong(ObjectInfo::sizeBytes).sum();
    invocation.answer(
        Json.of("unit", unit)
            .and("moved", report.moved().stream().map(ObjectInfo::name).toList())
            .and("changed", report.changed())
            .and("logicalBytes", logicalBytes)
            .and("uploadedBytes", report.uploadedBytes()),
        List.of(
            "Moved %s (%s) to %s, uploading %s. A clean returns the local space."
                .formatted(
                    Text.count(report.moved().size(), "object"),
                    Text.size(logicalBytes),
                    unit,
                    Text.size(report.uploadedBytes()))));
    report
        .changed()
        .forEach(
            name -> invocation.terminal().error(name + " changed meanwhile, and was not moved"));
    return report.changed().isEmpty() ? ExitCode.DONE : ExitCode.WARNINGS;
  }
}
