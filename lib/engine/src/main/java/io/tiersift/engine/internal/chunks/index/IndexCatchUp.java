package io.tiersift.engine.internal.chunks.index;

import io.tiersift.api.engine.StoreEvent;
import io.tiersift.engine.internal.catalog.ContainerSequence;
import io.tiersift.engine.internal.chunks.container.Container;
import io.tiersift.engine.internal.chunks.container.ContainerStore;
import io.tiersift.engine.internal.env.Environment;
import io.tiersift.engine.internal.env.Failures;
import io.tiersift.format.journal.ContainerRecord;
import io.tiersift.io.task.OrderedTasks;
import java.io.IOException;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;

/**
 * Adds to an index the containers above its watermark, on all cores. If that takes long, it reports
 * its progress as events.
 */
final class IndexCatchUp {
  private static final int CHUNKS_PER_WRITE = 1 << 15;
  private static final Duration BETWEEN_REPORTS = Duration.ofSeconds(10);

  private final String tier;
  private final ChunkIndex index;
  private final ContainerStore store;
  private final Environment env;
  private Instant reportedAt;
  private long addedChunks;
  private long allChunks;

  IndexCatchUp(String tier, ChunkIndex index, ContainerStore store, Environment env) {
    this.tier = tier;
    this.index = index;
    this.store = store;
    this.env = env;
    reportedAt = env.clock().instant();
  }

  static int chunksPerWrite(Environment env) {
    return Math.min(CHUNKS_PER_WRITE, env.settings().checkpointChunks());
  }

  void run(ContainerSequence missing) throws IOException {
    // Not the shared pool: its threads may all be waiting for this index.
    try (OrderedTasks adding = env.ioStage(2 * env.cores())) {
      missing.forEachPage(
          ContainerRecord::chunks,
          chunksPerWrite(env),
          page -> adding.submit(() -> add(page), last -> finish(page, last, missing)));
      adding.drain();
    }
  }

  /** Returns the number of the last container whose table could be read, or 0. */
  private long add(List<ContainerRecord> listings) throws IOException {
    List<Container> containers = new ArrayList<>();
    for (ContainerRecord listing : listings) {
      try {
        containers.add(store.load(listing));
      } catch (IOException e) {
        // One lost table must not make the other objects unreadable. A check reports it.
        Failures.rethrowUnlessDamage(e);
      }
    }
    if (containers.isEmpty()) {
      return 0;
    }
    index.addInAnyOrder(containers);
    return containers.getLast().number();
  }

  private void finish(List<ContainerRecord> page, long last, ContainerSequence missing)
      throws IOException {
    if (last > 0) {
      index.setWatermark(last);
    }
    addedChunks += ContainerRecord.chunksIn(page);
    Instant now = env.clock().instant();
    if (now.isAfter(reportedAt.plus(BETWEEN_REPORTS))) {
      reportedAt = now;
      allChunks = allChunks == 0 ? missing.sum(ContainerRecord::chunks) : allChunks;
      env.events()
          .report(
              StoreEvent.Kind.PROGRESS,
              "building the index of %s: %d%% of %d chunks"
                  .formatted(tier, 100 * addedChunks / Math.max(1, allChunks), allChunks));
    }
  }
}
