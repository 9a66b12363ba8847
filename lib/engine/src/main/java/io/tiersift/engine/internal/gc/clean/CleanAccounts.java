package io.tiersift.engine.internal.gc.clean;

import io.tiersift.engine.CleanReport;
import io.tiersift.engine.internal.gc.mark.ContainerUsage;
import java.util.ArrayList;
import java.util.List;

/** Adds up what one clean has reclaimed and what it leaves, for its report. */
final class CleanAccounts {
  private final List<PlannedReclaim> reclaimed = new ArrayList<>();
  private long strandedBytes;
  private long leftBytes;

  /** Forgets what earlier passes left, since each pass measures that again. */
  void beginPass() {
    strandedBytes = 0;
    leftBytes = 0;
  }

  void measured(ContainerUsage usage) {
    strandedBytes += usage.strandedBytes();
    leftBytes += usage.deadBytes();
  }

  void reclaimed(List<PlannedReclaim> reclaims) {
    reclaimed.addAll(reclaims);
    for (PlannedReclaim reclaim : reclaims) {
      strandedBytes -= reclaim.usage().strandedBytes() - reclaim.strandedBytes();
      leftBytes -= reclaim.usage().deadBytes();
    }
  }

  /** Returns what was reclaimed, or in a dry run would be, summed up for each way of copying. */
  List<CleanReport.Step> steps() {
    return PlannedReclaim.stepsOf(reclaimed);
  }

  long strandedBytes() {
    return Math.max(0, strandedBytes);
  }

  long leftBytes() {
    return Math.max(0, leftBytes);
  }
}
