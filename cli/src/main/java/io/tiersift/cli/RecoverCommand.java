package io.tiersift.cli;

import io.tiersift.api.engine.LeftBehind;
import io.tiersift.api.engine.OperationControl;
import io.tiersift.api.engine.ReplicaRecoveryReport;
import io.tiersift.api.unit.UnitUrl;
import io.tiersift.engine.RecoverOptions;
import io.tiersift.engine.RecoveryReport;
import io.tiersift.engine.Store;
import io.tiersift.engine.StoreException;
import io.tiersift.engine.embedded.Engines;
import java.io.IOException;
import java.time.Instant;
import java.time.temporal.ChronoUnit;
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
      "Bring back a whole store from its replica, or one unit from its bucket, with the key in --key-file.",
      "It reads no data, and the former owner is shut out. A replica needs a new, empty --store."
    })
final class RecoverCommand implements Callable<Integer> {
  private final Invocation invocation;

  @Parameters(
      paramLabel = "URL",
      description = "The replica's or the unit's URL, with its options.")
  String url;

  @Option(
      names = "--unit",
      paramLabel = "UNIT",
      description = "A name for the unit. Default: the one that it had.")
  @Nullable String unit;

  @Option(
      names = "--read-only",
      description = "For drills: write nothing to the bucket, and leave it to its owner.")
  boolean readOnly;

  @Option(
      names = "--accept-damage",
      description = "Take the unit over though some of its metadata is lost.")
  boolean acceptDamage;

  @Option(
      names = "--as-of",
      paramLabel = "TIME",
      converter = TimeConverter.class,
      description =
          "Read a bucket with the provider's versioning as it was then, such as 2030-01-31T14:00:00Z. It implies --read-only.")
  @Nullable Instant asOf;

  RecoverCommand(Invocation invocation) {
    this.invocation = invocation;
  }

  @Override
  public Integer call() throws IOException {
    if (asOf != null) {
      url = urlAsOf(asOf);
      readOnly = true;
    }
    RecoverOptions options =
        RecoverOptions.from(url)
            .withUnit(unit)
            .withReadOnly(readOnly)
            .withAcceptDamage(acceptDamage);
    return invocation.serverUrl() == null && Engines.isReplica(url)
        ? recoverStore(options)
        : recoverUnit(options);
  }

  private String urlAsOf(Instant time) throws StoreException {
    // The view of such a time would change while it is read.
    if (time.isAfter(Instant.now())) {
      throw new StoreException(StoreException.Kind.INVALID, time + " is in the future");
    }
    try {
      return UnitUrl.parse(url).withAsOf(time).toString();
    } catch (IllegalArgumentException e) {
      throw new StoreException(StoreException.Kind.INVALID, String.valueOf(e.getMessage()));
    }
  }

  private int recoverStore(RecoverOptions options) throws IOException {
    ReplicaRecoveryReport report;
    try (ProgressBar progress = invocation.progressBar()) {
      report =
          Engines.recoverStore(
              invocation.storeDirectory(),
              invocation.keyFile,
              options,
              OperationControl.reportingTo(progress));
    }
    List<String> lines = new ArrayList<>();
    lines.add(
        "Recovered %s and %s into %s, as of %s, downloading %s."
            .formatted(
                Text.objects(report.objects(), report.logicalBytes()),
                Text.count(report.units().size(), "unit"),
                invocation.storeDirectory(),
                report.asOf().truncatedTo(ChronoUnit.SECONDS),
                Text.size(report.downloadedBytes())));
    lines.add(
        readOnly
            ? "The replica and the units stay with their owner, and are read-only here."
            : "This store owns the replica and the units now, and the former owner is shut out.");
    if (!readOnly && report.returningBytes() > 0) {
      lines.add(
          "You can restore at once. %s of data are read from the replica until an appliance, or replication wait, has fetched them."
              .formatted(Text.size(report.returningBytes())));
    }
    lines.addAll(adviceOnPast());
    lines.addAll(adviceOnKey());
    invocation.answer(
        Json.of("replica", Json.of("url", report.url()).and("readOnly", readOnly))
            .and("asOf", report.asOf().toString())
            .and("complete", report.isComplete())
            .and("units", report.units().stream().map(Json::of).toList())
            .and("objects", report.objects())
            .and("logicalBytes", report.logicalBytes())
            .and("downloadedBytes", report.downloadedBytes())
            .and("returningBytes", report.returningBytes())
            .and("warnings", report.warnings()),
        lines);
    return invocation.warn(report.warnings());
  }

  private List<String> adviceOnPast() {
    return asOf == null
        ? List.of()
        : List.of(
            "The data can be read only while the provider keeps those versions. To keep it, recall it, and for a replica also run replication wait.");
  }

  private List<String> adviceOnKey() {
    return invocation.keyFile == null
        ? List.of()
        : List.of(
            "Give each command the same --key-file, or copy that file to "
                + invocation.storeDirectory().resolve("key")
                + ".");
  }

  private int recoverUnit(RecoverOptions options) throws IOException {
    RecoveryReport report = recover(options);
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
    lines.addAll(adviceOnPast());
    lines.addAll(adviceOnKey());
    invocation.answer(
        Json.of("unit", Json.of(report.unit()))
            .and("objects", report.objects())
            .and("logicalBytes", report.logicalBytes())
            .and("downloadedBytes", report.downloadedBytes())
            .and("warnings", report.warnings()),
        lines);
    int exitCode = invocation.warn(report.warnings());
    // Nearly every store has objects in other tiers, and scripts take 0 to mean a whole unit.
    return report.warnings().stream().allMatch(LeftBehind::matches) ? ExitCode.DONE : exitCode;
  }

  private RecoveryReport recover(RecoverOptions options) throws StoreException {
    try (ProgressBar progress = invocation.progressBar()) {
      if (invocation.serverUrl() == null) {
        return Engines.recoverUnit(
            invocation.storeDirectory(),
            invocation.keyFile,
            options,
            OperationControl.reportingTo(progress));
      }
      try (Store appliance = invocation.open()) {
        return appliance.recover(options, progress);
      }
    }
  }
}
