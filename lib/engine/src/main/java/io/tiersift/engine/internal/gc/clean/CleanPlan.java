package io.tiersift.engine.internal.gc.clean;

import io.tiersift.format.journal.ContainerRecord;
import java.util.List;

/**
 * What one round of a clean will do. A dry run reports this value, and {@link CopyForward} carries
 * it out.
 *
 * @param reclaims the containers to reclaim, the most profitable first
 */
record CleanPlan(List<PlannedReclaim> reclaims) {
  long egressBytes() {
    return reclaims.stream().mapToLong(PlannedReclaim::egressBytes).sum();
  }

  /** The data containers that have live chunks to be copied. */
  List<ContainerRecord> dataSources() {
    return reclaims.stream()
        .filter(PlannedReclaim::copiesData)
        .map(PlannedReclaim::container)
        .toList();
  }
}
