package io.tiersift.engine.internal.container;

import io.tiersift.cloud.MergedRead;
import io.tiersift.engine.internal.env.Environment;
import io.tiersift.engine.internal.task.BufferPool;
import io.tiersift.engine.internal.task.OrderedTasks;
import java.io.IOException;
import java.util.List;

/** Reads regions in bulk, opening and verifying them on all cores, and hands them over in order. */
public final class RegionScan implements AutoCloseable {
  /** Receives a region's plaintext, which is only valid during the call. */
  public interface Visitor {
    void visit(Region region, byte[] plain) throws IOException;
  }

  private final ContainerStore store;
  private final BufferPool buffers;
  private final OrderedTasks fetching;
  private final OrderedTasks opening;

  public RegionScan(ContainerStore store, BufferPool buffers, Environment env) {
    this.store = store;
    this.buffers = buffers;
    fetching = env.ioStage(2);
    opening = env.cpuStage();
  }

  /** Queues some regions of one container. */
  public void add(List<Region> regions, Visitor visitor) throws IOException {
    for (MergedRead<Region> read : store.planReads(regions)) {
      fetching.submit(() -> store.fetch(read), fetched -> open(read, fetched, visitor));
    }
  }

  private void open(MergedRead<Region> read, byte[] fetched, Visitor visitor) throws IOException {
    for (Region region : read.parts()) {
      byte[] buffer = buffers.takeAtLeast(region.chunks().plainBytes());
      opening.submit(
          () -> store.open(region, fetched, read.offset(), buffer),
          plain -> {
            visitor.visit(region, plain);
            buffers.give(plain);
          });
    }
  }

  public void finish() throws IOException {
    fetching.drain();
    opening.drain();
  }

  @Override
  public void close() {
    fetching.close();
    opening.close();
  }
}
