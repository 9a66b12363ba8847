package io.tiersift.cli;

import io.tiersift.api.engine.IntegrityOperations;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** The option that limits what a check or a scrub downloads to mend damage. */
final class EgressBudgetOption {
  @Option(
      names = "--egress-budget",
      paramLabel = "SIZE",
      converter = SizeConverter.class,
      description =
          "The most data to download from units to mend damage. Default: "
              + (IntegrityOperations.DEFAULT_EGRESS_BUDGET_BYTES >> 20)
              + "MiB.")
  @Nullable Long bytes;
}
