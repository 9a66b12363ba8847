package io.tiersift.engine.internal.gc.clean;

import io.tiersift.engine.CleanReport.Step;
import io.tiersift.engine.CleanReport.Way;
import io.tiersift.engine.internal.gc.copy.ContainerRoute;
import io.tiersift.engine.internal.gc.mark.ContainerUsage;
import io.tiersift.format.ContainerKind;
import io.tiersift.format.journal.ContainerRecord;
import java.util.Collection;
import java.util.EnumMap;
import java.util.List;
import java.util.Map;

/**
 * One entry of a clean's plan: a container, how it is to be copied, and what that frees and costs.
 *
 * @param strandedBytes what stays stranded afterwards
 */
record PlannedReclaim(
    ContainerUsage usage, ContainerRoute route, List<Step> steps, long strandedBytes) {
  /** Sums up the steps of some reclaims into one step for each way of copying. */
  static List<Step> stepsOf(Collection<PlannedReclaim> reclaims) {
    Map<Way, Step> sums = new EnumMap<>(Way.class);
    reclaims.forEach(
        reclaim ->
            reclaim.steps.forEach(step -> sums.merge(step.way(), step, PlannedReclaim::sum)));
    return List.copyOf(sums.values());
  }

  private static Step sum(Step a, Step b) {
    return new Step(
        a.way(),
        a.containers() + b.containers(),
        a.freedBytes() + b.freedBytes(),
        a.copiedBytes() + b.copiedBytes(),
        a.egressBytes() + b.egressBytes(),
        a.egressAvoidedBytes() + b.egressAvoidedBytes(),
        a.dollars() + b.dollars(),
        a.monthlySavingsDollars() + b.monthlySavingsDollars());
  }

  ContainerRecord container() {
    return usage.container();
  }

  boolean copies() {
    return steps.getFirst().way() != Way.DELETE;
  }

  boolean copiesData() {
    return copies() && container().id().kind() == ContainerKind.DATA;
  }

  long freedBytes() {
    return steps.stream().mapToLong(Step::freedBytes).sum();
  }

  /** Returns what the next pass will free beyond the growth of this container's expanded deltas. */
  long expansionGainBytes() {
    return route.expansion().gainBytes();
  }

  double freedShare() {
    return (double) freedBytes() / container().sizeBytes();
  }

  long copiedBytes() {
    return steps.stream().mapToLong(Step::copiedBytes).sum();
  }

  long egressBytes() {
    return steps.stream().mapToLong(Step::egressBytes).sum();
  }

  double dollars() {
    return steps.stream().mapToDouble(Step::dollars).sum();
  }

  /** Returns the dollars that this saves over some months, less what it costs. */
  double gain(double months) {
    return months * steps.stream().mapToDouble(Step::monthlySavingsDollars).sum() - dollars();
  }
}
