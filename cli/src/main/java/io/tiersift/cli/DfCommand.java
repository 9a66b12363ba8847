package io.tiersift.cli;

import io.tiersift.api.engine.BackupStore;
import io.tiersift.api.engine.OldVersionSpace;
import io.tiersift.engine.Store;
import io.tiersift.engine.TierSpace;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.function.Function;
import java.util.stream.Stream;
import picocli.CommandLine.Command;

@Command(
    description = {
      "Show where the bytes of each tier are, and what they cost.",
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
    List<OldVersionSpace> old;
    try (BackupStore store = invocation.open();
        ProgressBar progress = invocation.progressBar()) {
      tiers = store.space(progress);
      old = store.versions().space(progress);
    }
    List<String> lines =
        new ArrayList<>(
            table(
                tiers,
                DfCommand::savings,
                "TIER",
                "OBJECTS",
                "LOGICAL",
                "STORED",
                "DEDUP",
                "COMPRESSION",
                "A MONTH",
                "WITHOUT DEDUP"));
    lines.add("");
    lines.addAll(
        table(
            tiers,
            DfCommand::bytes,
            "TIER",
            "LIVE",
            "DEAD",
            "STRANDED",
            "METADATA",
            "INDEX",
            "RESERVE"));
    if (!old.isEmpty()) {
      lines.add("");
      lines.addAll(
          table(
              tiers,
              tier -> oldVersions(oldIn(tier, old)),
              "TIER",
              "OLD VERSIONS",
              "LOGICAL",
              "ONLY THEY HOLD"));
    }
    invocation.answer(tiers.stream().map(tier -> json(tier, oldIn(tier, old))).toList(), lines);
    return ExitCode.DONE;
  }

  private static List<String> table(
      List<TierSpace> tiers, Function<TierSpace, List<String>> row, String... heading) {
    return Text.table(Stream.concat(Stream.of(List.of(heading)), tiers.stream().map(row)).toList());
  }

  private static List<String> savings(TierSpace tier) {
    boolean billed = !tier.tier().equals(Store.ACTIVE_TIER);
    return List.of(
        tier.tier(),
        Long.toString(tier.objects()),
        Text.size(tier.logicalBytes()),
        Text.size(tier.storedBytes()),
        Text.factor(tier.dedupFactor()),
        Text.factor(tier.compressionFactor()),
        billed ? Text.dollars(tier.monthlyDollars()) : "-",
        billed ? Text.dollars(tier.monthlyDollarsWithoutDedup()) : "-");
  }

  private static List<String> bytes(TierSpace tier) {
    return List.of(
        tier.tier(),
        Text.size(tier.liveBytes()),
        Text.size(tier.deadBytes()),
        Text.size(tier.strandedBytes()),
        Text.size(tier.metadataBytes()),
        Text.size(tier.indexBytes()),
        Text.size(tier.reserveBytes()));
  }

  private static OldVersionSpace oldIn(TierSpace tier, List<OldVersionSpace> all) {
    return all.stream()
        .filter(old -> old.tier().equals(tier.tier()))
        .findFirst()
        .orElseGet(() -> new OldVersionSpace(tier.tier(), 0, 0, 0));
  }

  private static List<String> oldVersions(OldVersionSpace old) {
    return List.of(
        old.tier(),
        Long.toString(old.versions()),
        Text.size(old.logicalBytes()),
        Text.size(old.exclusiveBytes()));
  }

  private static Json json(TierSpace tier, OldVersionSpace old) {
    return Json.of("tier", tier.tier())
        .and("objects", tier.objects())
        .and("logicalBytes", tier.logicalBytes())
        .and("storedBytes", tier.storedBytes())
        .and("liveBytes", tier.liveBytes())
        .and("deadBytes", tier.deadBytes())
        .and("strandedBytes", tier.strandedBytes())
        .and("metadataBytes", tier.metadataBytes())
        .and("indexBytes", tier.indexBytes())
        .and("reserveBytes", tier.reserveBytes())
        .and("uniqueBytes", tier.uniqueBytes())
        .and("dedupFactor", tier.dedupFactor())
        .and("compressionFactor", tier.compressionFactor())
        .and("monthlyDollars", tier.monthlyDollars())
        .and("monthlyDollarsWithoutDedup", tier.monthlyDollarsWithoutDedup())
        .and("oldVersions", old.versions())
        .and("oldLogicalBytes", old.logicalBytes())
        .and("oldExclusiveBytes", old.exclusiveBytes());
  }
}
