package io.tiersift.cli;

import io.tiersift.engine.CheckReport;
import io.tiersift.engine.ScrubOptions;
import io.tiersift.engine.Store;
import java.io.IOException;
import java.time.Duration;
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
      "Read and verify the containers on the local disk that are due, and mend what has another copy.",
      "It takes the least recently verified first, and goes on where the last scrub was stopped."
    })
final class ScrubCommand implements Callable<Integer> {
  private final Invocation invocation;

  @Spec CommandSpec spec;

  @Option(
      names = "--older-than",
      paramLabel = "PERIOD",
      converter = PeriodConverter.OrZero.class,
      description = "Verify a container again after this long; 0 verifies all. Default: 7d.")
  @Nullable Duration olderThan;

  @Mixin final EgressBudgetOption budget = new EgressBudgetOption();

  ScrubCommand(Invocation invocation) {
    this.invocation = invocation;
  }

  @Override
  public Integer call() throws IOException {
    ScrubOptions options = options();
    CheckReport report;
    try (Store store = invocation.open();
        ProgressBar progress = invocation.progressBar()) {
      report = invocation.withOwnReport(() -> store.scrub(options, progress));
    }
    return new CheckOutput(invocation, report)
        .print(
            "scrub",
            "Verified %s. No damage is known."
                .formatted(Text.count(report.containers(), "container")),
            "check names every damaged object, and backing their data up again heals them");
  }

  private ScrubOptions options() {
    try {
      ScrubOptions options =
          olderThan == null
              ? ScrubOptions.defaults()
              : ScrubOptions.defaults().withOlderThan(olderThan);
      return budget.bytes == null ? options : options.withEgressBudget(budget.bytes);
    } catch (IllegalArgumentException e) {
      throw new ParameterException(spec.commandLine(), String.valueOf(e.getMessage()));
    }
  }
}
