package io.tiersift.engine.internal.tiering.replica;

import io.tiersift.engine.Store;
import io.tiersift.engine.internal.catalog.CatalogSnapshot;
import io.tiersift.engine.internal.catalog.DamageRecord;
import io.tiersift.engine.internal.catalog.ReplicaRecord;
import io.tiersift.engine.internal.chunks.container.ContainerStore;
import io.tiersift.engine.internal.chunks.domain.Domain;
import io.tiersift.engine.internal.env.Environment;
import io.tiersift.engine.internal.env.Failures;
import io.tiersift.format.ContainerKind;
import io.tiersift.format.journal.ContainerRecord;
import io.tiersift.io.task.OrderedTasks;
import io.tiersift.objectstore.ObjectStore;
import java.io.IOException;
import java.util.List;

/** Fetches a recovered store's data containers back from the replica, oldest first. */
record DataReturn(ReplicaBucket bucket, ObjectStore local, Environment env) {
  private static final int CONTAINERS_PER_STEP = 16;
  private static final int REQUESTS_IN_FLIGHT = 4;

  /**
   * Fetches the next containers, and returns the number of the last. It holds the maintenance lock,
   * so that no clean deletes one of them on its way.
   */
  long fetchNext(ReplicaRecord replica, Domain active) throws IOException {
    return active.maintain(
        () -> {
          List<ContainerRecord> page;
          try (CatalogSnapshot now = active.reader().snapshot()) {
            page =
                now
                    .containers(Store.ACTIVE_TIER, replica.returnedThrough(), CONTAINERS_PER_STEP)
                    .stream()
                    .filter(container -> container.number() <= replica.returnEnd())
                    .toList();
          }
          try (OrderedTasks fetching = env.ioStage(REQUESTS_IN_FLIGHT)) {
            for (ContainerRecord container : page) {
              fetching.run(() -> fetch(container, active));
            }
            fetching.drain();
          }
          return page.size() < CONTAINERS_PER_STEP ? replica.returnEnd() : page.getLast().number();
        });
  }

  private void fetch(ContainerRecord container, Domain active) throws IOException {
    if (container.id().kind() != ContainerKind.DATA || ContainerStore.has(local, container.id())) {
      return;
    }
    active.reserve().admitData(container.sizeBytes());
    byte[] bytes;
    try {
      bytes = ContainerStore.read(bucket.paced(), container.id(), 0, container.sizeBytes());
    } catch (IOException e) {
      Failures.rethrowUnlessDamage(e);
      active
          .damage()
          .add(container, DamageRecord.ofHomeCopy(container, String.valueOf(e.getMessage())));
      return;
    }
    local.create(container.id().key(), bytes);
  }
}
