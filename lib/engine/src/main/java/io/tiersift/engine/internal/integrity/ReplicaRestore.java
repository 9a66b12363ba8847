package io.tiersift.engine.internal.integrity;

import io.tiersift.engine.internal.chunks.domain.EgressBudget;
import io.tiersift.engine.internal.env.Failures;
import io.tiersift.format.journal.ContainerRecord;
import io.tiersift.io.disk.DiskErrors;
import io.tiersift.objectstore.ObjectStore;
import java.io.IOException;
import java.util.Collection;
import java.util.List;
import java.util.Optional;

/** Restores the active tier's damaged files from the replica, under the same names. */
record ReplicaRestore(LocalCopies copies, ObjectStore replica, EgressBudget budget) {
  /**
   * Restores some metadata containers, each given as the containers that it describes, and some
   * data and tree containers. Returns why it could not try them all, in which case the replica may
   * still have what seems lost.
   */
  Optional<String> run(Collection<List<ContainerRecord>> holders, List<ContainerRecord> containers)
      throws IOException {
    LocalCopies fromReplica = copies.alsoFrom(replica);
    boolean isAffordable = true;
    try {
      for (List<ContainerRecord> described : holders) {
        fromReplica.restoreTables(described);
      }
      for (ContainerRecord container : containers) {
        if (budget.trySpend(container.sizeBytes())) {
          fromReplica.restoreContainer(container);
        } else {
          isAffordable = false;
        }
      }
    } catch (IOException e) {
      Failures.rethrowIfStopped(e);
      return Optional.of(DiskErrors.describe(e));
    }
    return isAffordable ? Optional.empty() : Optional.of("the egress budget is spent");
  }
}
