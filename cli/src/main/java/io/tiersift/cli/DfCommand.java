package io.tiersift.cli;

import io.tiersift.engine.Store;
import io.tiersift.engine.TierSpace;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.Callable;
import picocli.CommandLine.Command;

@Command(
    name = "df",
    description = {
      "Show where the bytes of each tier are.",
      "A clean frees dead bytes. Stranded bytes are dead too, but share a cloud region with live ones."
    })
final class DfCommand implements Callable<Integer> {
  private final Invocation invocation;

  DfCommand(Invocation invocation) {
    this.invocation = invocation;
  }

  @Override
  public Integer call() throws IOException {
    List<TierSpace> tiers;
    try (Store store = invocation.open();
        ProgressBar progress = invocation.progressBar()) {
      tiers = store.space(progress);
    }
    List<List<String>> rows = new ArrayList<>();
    rows.add(
        List.of(
            "TIER",
            "OBJECTS",
            "LOGICAL",
            "STORED",
            "LIVE",
            "DEAD",
            "STRANDED",
            "METADATA",
            "INDEX",
            "RESERVE"));
    tiers.forEach(tier -> rows.add(row(tier)));
    invocation.answer(tiers.stream().map(DfCommand::json).toList(), Text.table(rows));
    return ExitCode.DONE;
  }

  private static List<String> row(TierSpace tier) {
    return List.of(
        tier.tier(),
        Long.toString(tier.objects()),
        Text.size(tier.logicalBytes()),
        Text.size(tier.storedBytes()),
        Text.size(tier.liveBytes()),
        Text.size(tier.deadBytes()),
        Text.size(tier.strandedBytes()),
        Text.size(tier.metadataBytes()),
        Text.size(tier.indexBytes()),
        Text.size(tier.reserveBytes()));
  }

  private static Json json(TierSpace tier) {
    return Json.of("tier", tier.tier())
        .and("objects", tier.objects())
        .and("logicalBytes", tier.logicalBytes())
        .and("storedBytes", tier.storedBytes())
        .and("liveBytes", tier.liveBytes())
        .and("deadBytes", tier.deadBytes())
        .and("strandedBytes", tier.strandedBytes())
        .and("metadataBytes", tier.metadataBytes())
        .and("indexBytes", tier.indexBytes())
        .and("reserveBytes", tier.reserveBytes());
  }
}
