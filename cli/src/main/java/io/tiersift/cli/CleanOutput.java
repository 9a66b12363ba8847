package io.tiersift.cli;

import io.tiersift.engine.CleanReport;
import io.tiersift.engine.Store;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.StringJoiner;

/** Formats a clean's report, as lines of text or as JSON. */
final class CleanOutput {
  private static final int LOCAL_COLUMNS = 4;

  private CleanOutput() {}

  static List<String> lines(CleanReport report) {
    boolean isUnit = !report.tier().equals(Store.ACTIVE_TIER);
    List<String> lines = new ArrayList<>();
    if (!report.plan().isEmpty()) {
      lines.add("The plan, with estimated sizes:");
      List<List<String>> rows = new ArrayList<>();
      rows.add(List.of("WAY", "CONTAINERS", "FREES", "COPIES", "EGRESS", "COSTS", "SAVES A MONTH"));
      report.plan().forEach(step -> rows.add(row(step)));
      lines.addAll(
          Text.table(
              rows.stream().map(row -> isUnit ? row : row.subList(0, LOCAL_COLUMNS)).toList()));
    }
    lines.add(
        (report.dryRun()
                ? "A clean of %s would free %s and copy %s."
                : "Cleaned %s: freed %s, copied %s.")
            .formatted(
                report.tier(), Text.size(report.freedBytes()), Text.size(report.copiedBytes())));
    if (isUnit) {
      lines.add(
          "That costs %s and saves %s a month. Egress avoided: %s (%s)."
              .formatted(
                  Text.dollars(report.dollars()),
                  Text.dollars(report.monthlySavingsDollars()),
                  Text.size(report.egressAvoidedBytes()),
                  Text.dollars(report.egressAvoidedDollars())));
      lines.add(
          "Dead bytes that stay: %s stranded in live regions (see --chunk-level), %s not worth their cost or past the budget."
              .formatted(Text.size(report.strandedBytes()), Text.size(report.leftBytes())));
    }
    if (isUnit && !report.dryRun()) {
      lines.add(
          "Over the WAN: %s down, %s up."
              .formatted(Text.size(report.wanDownloadBytes()), Text.size(report.wanUploadBytes())));
    }
    StringJoiner times = new StringJoiner(", ", "Time: ", ".");
    report.phases().forEach((phase, time) -> times.add(phase + " " + time.toMillis() + " ms"));
    lines.add(times.toString());
    return lines;
  }

  private static List<String> row(CleanReport.Step step) {
    return List.of(
        way(step),
        Long.toString(step.containers()),
        Text.size(step.freedBytes()),
        Text.size(step.copiedBytes()),
        Text.size(step.egressBytes()),
        Text.dollars(step.dollars()),
        Text.dollars(step.monthlySavingsDollars()));
  }

  static Json json(CleanReport report) {
    Json phases = new Json();
    report.phases().forEach((phase, time) -> phases.and(phase, time.toMillis()));
    return Json.of("tier", report.tier())
        .and("dryRun", report.dryRun())
        .and("incremental", report.incremental())
        .and("plan", report.plan().stream().map(CleanOutput::json).toList())
        .and("freedBytes", report.freedBytes())
        .and("copiedBytes", report.copiedBytes())
        .and("strandedBytes", report.strandedBytes())
        .and("leftBytes", report.leftBytes())
        .and("wanDownloadBytes", report.wanDownloadBytes())
        .and("wanUploadBytes", report.wanUploadBytes())
        .and("egressAvoidedBytes", report.egressAvoidedBytes())
        .and("egressAvoidedDollars", report.egressAvoidedDollars())
        .and("dollars", report.dollars())
        .and("monthlySavingsDollars", report.monthlySavingsDollars())
        .and("phases", phases)
        .and("warnings", report.warnings());
  }

  private static Json json(CleanReport.Step step) {
    return Json.of("way", way(step))
        .and("containers", step.containers())
        .and("freedBytes", step.freedBytes())
        .and("copiedBytes", step.copiedBytes())
        .and("egressBytes", step.egressBytes())
        .and("egressAvoidedBytes", step.egressAvoidedBytes())
        .and("dollars", step.dollars())
        .and("monthlySavingsDollars", step.monthlySavingsDollars());
  }

  private static String way(CleanReport.Step step) {
    return step.way().name().toLowerCase(Locale.ROOT).replace('_', '-');
  }
}
