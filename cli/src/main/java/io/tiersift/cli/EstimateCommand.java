package io.tiersift.cli;

import io.tiersift.api.engine.BackupStore;
import io.tiersift.engine.Estimate;
import io.tiersift.engine.StoreException;
import io.tiersift.io.task.IoSupplier;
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
    Estimate current;
    Estimate old;
    try (BackupStore store = invocation.open();
        ProgressBar progress = invocation.progressBar()) {
      old = unlessMissing(() -> store.versions().estimateOld(names, unit, progress));
      IoSupplier<Estimate> ofCurrent = () -> store.estimate(names, unit, progress);
      // The objects may all have been deleted.
      current = old.objects() > 0 && names.size() == 1 ? unlessMissing(ofCurrent) : ofCurrent.get();
    }
    List<String> lines = lines(current, Text.objects(current.objects(), current.logicalBytes()));
    if (old.objects() > 0) {
      lines.addAll(
          lines(
              old,
              "their %s (%s)"
                  .formatted(
                      Text.count(old.objects(), "old version"), Text.size(old.logicalBytes()))));
    }
    invocation.answer(json(current).and("oldVersions", json(old)), lines);
    return ExitCode.DONE;
  }

  private static Estimate unlessMissing(IoSupplier<Estimate> estimate) throws IOException {
    try {
      return estimate.get();
    } catch (StoreException e) {
      if (e.kind() != StoreException.Kind.NOT_FOUND) {
        throw e;
      }
      return new Estimate(0, 0, 0, 0, 0, 0, 0, 0);
    }
  }

  private static Json json(Estimate estimate) {
    return Json.of("objects", estimate.objects())
        .and("logicalBytes", estimate.logicalBytes())
        .and("freedChunks", estimate.freedChunks())
        .and("freedBytes", estimate.freedBytes())
        .and("unitFreedBytes", estimate.unitFreedBytes())
        .and("uploadBytes", estimate.uploadBytes())
        .and("uploadDollars", estimate.uploadDollars())
        .and("monthlyDollars", estimate.monthlyDollars());
  }

  private List<String> lines(Estimate estimate, String what) {
    List<String> lines = new ArrayList<>();
    lines.add(
        "%s %s would free %s on local disk (%s)%s."
            .formatted(
                unit == null ? "Removing" : "Moving",
                what,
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
