package io.tiersift.engine.internal.container;

import io.tiersift.engine.internal.catalog.ContainerRecord;
import io.tiersift.engine.internal.env.Environment;
import io.tiersift.engine.internal.task.IoConsumer;
import io.tiersift.engine.internal.task.OrderedTasks;
import io.tiersift.engine.internal.task.Phases;
import io.tiersift.format.Fingerprint;
import java.io.IOException;
import java.util.List;
import java.util.function.Consumer;

/**
 * Reads many tables, opening them on all cores, past the cache that writers and readers rely on. It
 * reports after each, so that a job can rest there however large the store is.
 */
public record TableScan(
    ContainerStore store, List<ContainerRecord> containers, Environment env, Phases phases) {
  public long chunkCount() {
    return ContainerRecord.chunksIn(containers);
  }

  /** Visits the containers in order, on the calling thread. */
  public void forEach(IoConsumer<Container> visitor) throws IOException {
    // A damaged mirror sends a read to the bucket, which must not tie up the pool that all tiers
    // share.
    try (OrderedTasks loading = store.isCloud() ? env.ioStage(4 * env.cores()) : env.cpuStage()) {
      for (ContainerRecord listing : containers) {
        loading.submit(() -> store.load(listing), visitor);
        phases.advance(0);
      }
      loading.drain();
    }
  }

  public void forEachChunk(Consumer<Fingerprint> visitor) throws IOException {
    forEach(container -> container.table().forEachChunk(visitor));
  }
}
