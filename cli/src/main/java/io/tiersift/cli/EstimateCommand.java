package io.tiersift.cli;

import io.tiersift.engine.Estimate;
import io.tiersift.engine.Store;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.Callable;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(
    description =
        "Say what removing or moving objects would free, and what a move would upload and cost.")
final class EstimateCommand implements Callable<Integer> {
  private final Invocation invocation;

  @Parameters(arity = "1..*", paramLabel = "NAME", description = "An object, or a prefix.")
  List<String> names;

  @Option(names = "--to", paramLabel = "UNIT", description = "Estimate a move to this unit.")
  @Nullable String unit;

  EstimateCommand(Invocation invocation) {
    this.invocation = invocation;
  }

  @Override
  public Integer call() throws IOException {
    Estimate estimate;
    try (Store store = invocation.open();
        ProgressBar progress = invocation.progressBar()) {
      estimate = store.estimate(names, unit, progress);
    }
    invocation.answer(
        Json.of("objects", estimate.objects())
            .and("logicalBytes", estimate.logicalBytes())
            .and("freedChunks", estimate.freedChunks())
            .and("freedBytes", estimate.freedBytes())
            .and("unitFreedBytes", estimate.unitFreedBytes())
            .and("uploadBytes", estimate.uploadBytes())
            .and("uploadDollars", estimate.uploadDollars())
            .and("monthlyDollars", estimate.monthlyDollars()),
        lines(estimate));
    return ExitCode.DONE;
  }

  private List<String> lines(Estimate estimate) {
    List<String> lines = new ArrayList<>();
    lines.add(
        "%s %s would free %s on local disk (%s)%s."
            .formatted(
                unit == null ? "Removing" : "Moving",
                Text.objects(estimate.objects(), estimate.logicalBytes()),
                Text.size(estimate.freedBytes()),
                Text.count(estimate.freedChunks(), "chunk"),
                estimate.unitFreedBytes() == 0
                    ? ""
                    : ", and " + Text.size(estimate.unitFreedBytes()) + " in units"));
    if (unit != null) {
      lines.add(
          "It would upload %s to %s, for %s once and %s a month."
              .formatted(
                  Text.size(estimate.uploadBytes()),
                  unit,
                  Text.dollars(estimate.uploadDollars()),
                  Text.dollars(estimate.monthlyDollars())));
    }
    return lines;
  }
}
