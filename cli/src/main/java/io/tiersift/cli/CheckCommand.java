package io.tiersift.cli;

import io.tiersift.engine.CheckOptions;
import io.tiersift.engine.CheckReport;
import io.tiersift.engine.Store;
import java.io.IOException;
import java.util.concurrent.Callable;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.ParameterException;
import picocli.CommandLine.Spec;

@Command(
    description = {
      "Look for damage, mend what has another copy, and name the objects that stay damaged.",
      "Exits with 3 if it mended something and nothing is left damaged."
    })
final class CheckCommand implements Callable<Integer> {
  private final Invocation invocation;

  @Spec CommandSpec spec;

  @Option(
      names = "--read-data",
      description = "Also verify every byte. This downloads each cloud unit.")
  boolean readData;

  @Option(
      names = "--sample",
      paramLabel = "PERCENT",
      description = "Verify every byte of only this share of the containers, chosen at random.")
  @Nullable String sample;

  @Option(
      names = "--unit",
      paramLabel = "UNIT",
      description = "Check only this unit, or with 'active' only the local disk.")
  @Nullable String unit;

  @Mixin final EgressBudgetOption budget = new EgressBudgetOption();

  @Option(
      names = "--repair",
      description =
          "Also rebuild the index, list containers that the catalog has forgotten, and give up the chunks that are lost. No object is removed. It has no egress budget unless you give one.")
  boolean repair;

  @Option(
      names = "--accept-loss",
      description =
          "With --repair: take a catalog that may be incomplete for complete. The next clean deletes the data of any object that it has lost.")
  boolean acceptLoss;

  CheckCommand(Invocation invocation) {
    this.invocation = invocation;
  }

  @Override
  public Integer call() throws IOException {
    CheckOptions options = options();
    CheckReport report;
    try (Store store = invocation.open();
        ProgressBar progress = invocation.progressBar()) {
      report = invocation.withOwnReport(() -> store.check(options, progress));
    }
    String depth =
        !options.readData()
            ? "without reading data"
            : sample == null ? "reading every byte" : "reading the data of a sample";
    String remedy =
        report.damagedObjects().isEmpty()
            ? "each line above names its cause"
                + (repair ? "" : ", and check --repair deals with what cannot be put back")
            : "back their data up again to heal them, "
                + (repair ? "" : "or put back what is missing, ")
                + "or remove them";
    return new CheckOutput(invocation, report)
        .print(
            "check",
            "Checked %s and %s, %s: all intact."
                .formatted(
                    Text.count(report.objects(), "object"),
                    Text.count(report.containers(), "container"),
                    depth),
            remedy);
  }

  private CheckOptions options() {
    if (acceptLoss && !repair) {
      throw new ParameterException(spec.commandLine(), "--accept-loss goes with --repair");
    }
    CheckOptions options =
        CheckOptions.defaults()
            .withReadData(readData)
            .withRepair(repair)
            .withAcceptLoss(acceptLoss);
    options = unit == null ? options : options.withTier(unit);
    options = budget.bytes == null ? options : options.withEgressBudget(budget.bytes);
    try {
      return sample == null
          ? options
          : options.withSamplePercent(Double.parseDouble(sample.replaceFirst("%$", "")));
    } catch (IllegalArgumentException e) {
      throw new ParameterException(
          spec.commandLine(), "--sample is a percentage above 0 and up to 100, such as 5 or 0.5%");
    }
  }
}
