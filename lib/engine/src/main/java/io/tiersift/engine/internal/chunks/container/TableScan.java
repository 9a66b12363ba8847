package io.tiersift.engine.internal.chunks.container;

import io.tiersift.engine.internal.catalog.ContainerSequence;
import io.tiersift.engine.internal.env.Environment;
import io.tiersift.engine.internal.env.Phases;
import io.tiersift.format.Fingerprint;
import io.tiersift.format.journal.ContainerRecord;
import io.tiersift.io.task.IoConsumer;
import io.tiersift.io.task.IoFunction;
import io.tiersift.io.task.OrderedTasks;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Consumer;

/**
 * Reads many tables, opening them on all cores. It bypasses the cache that writers and readers rely
 * on. It reports progress after every few tables, so that a job can pause there however large the
 * store is.
 */
public record TableScan(
    ContainerStore store, ContainerSequence containers, Environment env, Phases phases) {
  // A task is about this share of a writer's checkpoint. With one table each, handing tasks over
  // would cost more than they do.
  private static final int TASKS_PER_CHECKPOINT = 8;

  /** Visits the containers in order, on the calling thread. */
  public void forEach(IoConsumer<Container> visitor) throws IOException {
    map(container -> container, visitor);
  }

  /**
   * Runs work for each container on any thread, and visits the results in order on the calling one.
   */
  public <T> void map(IoFunction<Container, T> work, IoConsumer<T> visitor) throws IOException {
    // A damaged mirror sends a read to the bucket, which must not tie up the pool that all tiers
    // share.
    try (OrderedTasks loading =
        store.hasRemoteHome() ? env.ioStage(4 * env.cores()) : env.cpuStage()) {
      containers.forEachPage(
          ContainerRecord::chunks,
          env.settings().checkpointChunks() / TASKS_PER_CHECKPOINT,
          page -> {
            loading.submit(
                () -> resultsOf(page, work),
                results -> {
                  for (T result : results) {
                    visitor.accept(result);
                  }
                });
            phases.allowStop();
          });
      loading.drain();
    }
  }

  private <T> List<T> resultsOf(List<ContainerRecord> page, IoFunction<Container, T> work)
      throws IOException {
    List<T> results = new ArrayList<>();
    for (ContainerRecord listing : page) {
      results.add(work.apply(store.load(listing)));
    }
    return results;
  }

  public void forEachChunk(Consumer<Fingerprint> visitor) throws IOException {
    forEach(container -> container.table().forEachChunk(visitor));
  }

  /** Visits the chunks of each table, on several threads at once. */
  public void forEachBatch(Consumer<List<Fingerprint>> visitor) throws IOException {
    map(
        container -> {
          visitor.accept(container.table().fingerprints());
          return true;
        },
        _ -> {});
  }
}
