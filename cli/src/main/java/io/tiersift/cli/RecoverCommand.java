package io.tiersift.cli;

import io.tiersift.engine.RecoverOptions;
import io.tiersift.engine.RecoveryReport;
import io.tiersift.engine.Store;
import io.tiersift.engine.StoreException;
import io.tiersift.engine.Stores;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.concurrent.Callable;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(
    description = {
      "Rebuild a store from a unit's bucket and the key in --key-file.",
      "It reads no data. The store that owned the unit can no longer change it. Run it once for each unit."
    })
final class RecoverCommand implements Callable<Integer> {
  private final Invocation invocation;

  @Parameters(paramLabel = "URL", description = "The unit's URL, with its options.")
  String url;

  @Option(
      names = "--unit",
      paramLabel = "UNIT",
      description = "A name for the unit. Default: the one that it had.")
  @Nullable String unit;

  @Option(
      names = "--read-only",
      description = "For drills: write nothing to the bucket, and leave the unit to its owner.")
  boolean readOnly;

  @Option(
      names = "--accept-damage",
      description = "Take the unit over though some of its metadata is lost.")
  boolean acceptDamage;

  RecoverCommand(Invocation invocation) {
    this.invocation = invocation;
  }

  @Override
  public Integer call() throws IOException {
    RecoveryReport report = recover();
    List<String> lines = new ArrayList<>();
    lines.add(
        "Recovered %s of unit %s into %s, downloading %s."
            .formatted(
                Text.objects(report.objects(), report.logicalBytes()),
                report.unit().name(),
                Objects.requireNonNullElse(
                    invocation.serverUrl(), invocation.storeDirectory().toString()),
                Text.size(report.downloadedBytes())));
    lines.add(
        readOnly
            ? "The unit stays with its owner, and is read-only here."
            : "This store owns the unit now, and the former owner can no longer change it.");
    if (invocation.keyFile != null) {
      lines.add(
          "Give each command the same --key-file, or copy that file to "
              + invocation.storeDirectory().resolve("key")
              + ".");
    }
    invocation.answer(
        Json.of("unit", Json.of(report.unit()))
            .and("objects", report.objects())
            .and("logicalBytes", report.logicalBytes())
            .and("downloadedBytes", report.downloadedBytes())
            .and("warnings", report.warnings()),
        lines);
    return invocation.warn(report.warnings());
  }

  private RecoveryReport recover() throws StoreException {
    RecoverOptions options =
        RecoverOptions.from(url)
            .withUnit(unit)
            .withReadOnly(readOnly)
            .withAcceptDamage(acceptDamage);
    try (ProgressBar progress = invocation.progressBar()) {
      if (invocation.serverUrl() == null) {
        return Stores.recover(invocation.storeDirectory(), invocation.keyFile, options, progress);
      }
      try (Store appliance = invocation.open()) {
        return appliance.recover(options, progress);
      }
    }
  }
}
