package io.tiersift.operator.admin;

import io.tiersift.api.admin.TierState;
import io.tiersift.crds.Outcome;
import io.tiersift.crds.Space;
import io.tiersift.engine.TierSpace;
import java.time.temporal.ChronoUnit;
import java.util.List;
import java.util.Locale;
import org.jspecify.annotations.Nullable;

/** Converts what an appliance reports of a tier into the fields of a resource's status. */
public final class TierStatusFields {
  private static final List<String> UNITS = List.of("", "Ki", "Mi", "Gi", "Ti", "Pi", "Ei");

  private TierStatusFields() {}

  /**
   * Returns the tier's space for a status. An appliance that has just started has no figures, and
   * the former ones then stay.
   */
  public static @Nullable Space space(TierState state, @Nullable Space before) {
    TierSpace space = state.space();
    if (space == null) {
      return before;
    }
    // The index is left out, since compaction changes its size when nothing else has changed.
    long stored = space.storedBytes() - space.indexBytes();
    return new Space(
        space.objects(),
        space.logicalBytes(),
        stored,
        space.deadBytes(),
        space.strandedBytes(),
        formatBytes(stored),
        String.format(Locale.ROOT, "%.2f", space.dedupFactor()));
  }

  public static @Nullable Outcome outcome(TierState.@Nullable Outcome outcome) {
    return outcome == null
        ? null
        : new Outcome(
            outcome.finished().truncatedTo(ChronoUnit.SECONDS).toString(),
            outcome.succeeded(),
            outcome.bytes(),
            outcome.message());
  }

  public static List<String> running(TierState state) {
    return state.jobs().stream()
        .filter(job -> !job.hasEnded())
        .map(job -> job.task().kind())
        .toList();
  }

  private static String formatBytes(long bytes) {
    int power = (Long.SIZE - 1 - Long.numberOfLeadingZeros(Math.max(1, bytes))) / 10;
    return power == 0
        ? Long.toString(bytes)
        : String.format(
            Locale.ROOT,
            "%.1f%s",
            (double) bytes / (double) (1L << (10 * power)),
            UNITS.get(power));
  }
}
