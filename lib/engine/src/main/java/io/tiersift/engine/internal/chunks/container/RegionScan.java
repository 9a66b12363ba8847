package io.tiersift.engine.internal.chunks.container;

import io.tiersift.engine.internal.env.Environment;
import io.tiersift.engine.internal.env.Failures;
import io.tiersift.io.task.BufferPool;
import io.tiersift.io.task.IoConsumer;
import io.tiersift.io.task.IoSupplier;
import io.tiersift.io.task.OrderedTasks;
import io.tiersift.objectstore.MergedRead;
import java.io.IOException;
import java.util.List;
import java.util.Optional;

/** Reads regions in bulk, opening and verifying them on all cores, and hands them over in order. */
public final class RegionScan implements AutoCloseable {
  /** Receives a region's plaintext, which is only valid during the call. */
  public interface Visitor {
    void visit(Region region, byte[] plain) throws IOException;
  }

  private final ContainerStore store;
  private final BufferPool buffers;
  private final IoConsumer<IOException> onDamage;
  private final OrderedTasks fetching;
  private final OrderedTasks opening;

  /** Starts a scan. A region with no whole copy is not visited, and {@code onDamage} hears why. */
  public RegionScan(
      ContainerStore store, BufferPool buffers, IoConsumer<IOException> onDamage, Environment env) {
    this.store = store;
    this.buffers = buffers;
    this.onDamage = onDamage;
    fetching = env.ioStage(2);
    opening = env.cpuStage();
  }

  /** Queues some regions of one container, to be visited in order on the calling thread. */
  public void add(List<Region> regions, Visitor visitor) throws IOException {
    add(regions, (_, _) -> {}, visitor);
  }

  /** Queues some regions of one container, to be visited on several threads at once. */
  public void addInAnyOrder(List<Region> regions, Visitor visitor) throws IOException {
    add(regions, visitor, (_, _) -> {});
  }

  private void add(List<Region> regions, Visitor onAnyThread, Visitor inOrder) throws IOException {
    for (MergedRead<Region> read : store.planReads(regions)) {
      fetching.submit(
          () -> unlessDamaged(() -> store.fetch(read)),
          fetched -> open(read, fetched, onAnyThread, inOrder));
    }
  }

  private void open(
      MergedRead<Region> read, Optional<byte[]> fetched, Visitor onAnyThread, Visitor inOrder)
      throws IOException {
    for (Region region : read.parts()) {
      byte[] buffer = buffers.takeAtLeast(region.chunks().plainBytes());
      opening.submit(
          () -> {
            Optional<byte[]> plain =
                fetched.isEmpty()
                    ? fetched
                    : unlessDamaged(() -> store.open(region, fetched.get(), read.offset(), buffer));
            if (plain.isPresent()) {
              onAnyThread.visit(region, plain.get());
            }
            return plain;
          },
          plain -> {
            if (plain.isPresent()) {
              inOrder.visit(region, plain.get());
            } else {
              visitAlone(region, List.of(onAnyThread, inOrder));
            }
            buffers.give(buffer);
          });
    }
  }

  /**
   * Reads one region by itself, from any copy, after a merged read has failed. The damage may lie
   * in a neighbour of the region, or in only one of its copies.
   */
  private void visitAlone(Region region, List<Visitor> visitors) throws IOException {
    byte[] plain;
    try {
      plain = store.readRegion(region);
    } catch (IOException e) {
      Failures.rethrowUnlessDamage(e);
      onDamage.accept(e);
      return;
    }
    for (Visitor visitor : visitors) {
      visitor.visit(region, plain);
    }
  }

  private static Optional<byte[]> unlessDamaged(IoSupplier<byte[]> read) throws IOException {
    try {
      return Optional.of(read.get());
    } catch (IOException e) {
      Failures.rethrowUnlessDamage(e);
      return Optional.empty();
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
