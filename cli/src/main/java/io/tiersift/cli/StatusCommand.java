package io.tiersift.cli;

import io.tiersift.api.engine.BackupStore;
import io.tiersift.api.engine.BucketSummary;
import io.tiersift.api.engine.ReplicationStatus;
import io.tiersift.api.manage.Management;
import io.tiersift.api.safety.Concern;
import io.tiersift.engine.StoreException;
import java.io.IOException;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.concurrent.Callable;
import picocli.CommandLine.Command;

@Command(
    description = {
      "Say whether the data is safe, and what needs a look.",
      "It reads no data, and waits at most 3 seconds for the units to answer.",
      "It exits 1 if data is at risk, and 3 if something needs a look."
    })
final class StatusCommand implements Callable<Integer> {
  private static final int BUCKETS_SHOWN = 20;

  private enum Verdict {
    RISK("Your data is at risk.", ExitCode.FAILED),
    WARNING("Something needs a look.", ExitCode.WARNINGS),
    SAFE("No damage is known, and nothing is failing.", ExitCode.DONE);

    final String sentence;
    final int exitCode;

    Verdict(String sentence, int exitCode) {
      this.sentence = sentence;
      this.exitCode = exitCode;
    }

    static Verdict on(List<Concern> concerns) {
      List<Concern.Level> levels = concerns.stream().map(Concern::level).toList();
      return levels.contains(Concern.Level.RISK)
          ? RISK
          : levels.contains(Concern.Level.WARNING) ? WARNING : SAFE;
    }
  }

  private final Invocation invocation;

  StatusCommand(Invocation invocation) {
    this.invocation = invocation;
  }

  @Override
  public Integer call() throws IOException {
    List<Concern> concerns;
    ReplicationStatus replica;
    List<BucketSummary> buckets;
    try (Management management = invocation.manage(false)) {
      BackupStore store = management.store();
      concerns =
          management.concerns().stream().sorted(Comparator.comparing(Concern::level)).toList();
      replica = store.replication();
      buckets = bucketsOf(store, concerns);
    }
    Verdict verdict = Verdict.on(concerns);
    List<String> lines = new ArrayList<>(List.of(verdict.sentence));
    concerns.forEach(
        it -> lines.add("  %-9s%s".formatted(Text.word(it.level()) + ":", it.message())));
    ReplicationOutput output = new ReplicationOutput(invocation, replica);
    if (replica.url() != null) {
      lines.addAll(List.of("", "The replica is at " + replica.url() + ". " + output.summary()));
    }
    if (!buckets.isEmpty()) {
      lines.add("");
      lines.addAll(BucketOutput.activityTable(buckets.stream().limit(BUCKETS_SHOWN).toList()));
    }
    if (buckets.size() > BUCKETS_SHOWN) {
      lines.add("bucket ls lists all " + buckets.size() + " buckets.");
    }
    invocation.answer(
        Json.of("verdict", Text.word(verdict))
            .and("concerns", concerns.stream().map(StatusCommand::json).toList())
            .and("replication", output.json())
            .and("buckets", buckets.stream().map(BucketOutput::json).toList()),
        lines);
    return verdict.exitCode;
  }

  /** While a shard is away the buckets cannot be listed, and the concerns say why. */
  private static List<BucketSummary> bucketsOf(BackupStore store, List<Concern> concerns)
      throws StoreException {
    try {
      return store.buckets().list();
    } catch (StoreException e) {
      if (Verdict.on(concerns) != Verdict.RISK) {
        throw e;
      }
      return List.of();
    }
  }

  private static Json json(Concern concern) {
    return Json.of("level", Text.word(concern.level()))
        .and("topic", concern.topic())
        .andAny("subject", concern.subject())
        .and("message", concern.message());
  }
}
