package io.tiersift.engine.internal.container;

import io.tiersift.cloud.MergedRead;
import io.tiersift.cloud.task.IoSupplier;
import io.tiersift.engine.internal.env.Environment;
import io.tiersift.engine.internal.task.BufferPool;
import io.tiersift.engine.internal.task.Failures;
import io.tiersift.engine.internal.task.IoConsumer;
import io.tiersift.engine.internal.task.OrderedTasks;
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

  /** A region with no whole copy is not visited, and {@code onDamage} hears why. */
  public RegionScan(
      ContainerStore store, BufferPool buffers, IoConsumer<IOException> onDamage, Environment env) {
    this.store = store;
    this.buffers = buffers;
    this.onDamage = onDamage;
    fetching = env.ioStage(2);
    opening = env.cpuStage();
  }

  /** Queues some regions of one container. */
  public void add(List<Region> regions, Visitor visitor) throws IOException {
    for (MergedRead<Region> read : store.planReads(regions)) {
      fetching.submit(
          () -> unlessDamaged(() -> store.fetch(read)), fetched -> open(read, fetched, visitor));
    }
  }

  private void open(MergedRead<Region> read, Optional<byte[]> fetched, Visitor visitor)
      throws IOException {
    for (Region region : read.parts()) {
      byte[] buffer = buffers.takeAtLeast(region.chunks().plainBytes());
      opening.submit(
          () ->
              fetched.isEmpty()
                  ? fetched
                  : unlessDamaged(() -> store.open(region, fetched.get(), read.offset(), buffer)),
          plain -> {
            if (plain.isPresent()) {
              visitor.visit(region, plain.get());
            } else {
              visitAlone(region, visitor);
            }
            buffers.give(buffer);
          });
    }
  }

  /** The damage may lie in a neighbour of the region, or in only one of its copies. */
  private void visitAlone(Region region, Visitor visitor) throws IOException {
    byte[] plain;
    try {
      plain = store.readRegion(region);
    } catch (IOException e) {
      Failures.requireDamage(e);
      onDamage.accept(e);
      return;
    }
    visitor.visit(region, plain);
  }

  private static Optional<byte[]> unlessDamaged(IoSupplier<byte[]> read) throws IOException {
    try {
      return Optional.of(read.get());
    } catch (IOException e) {
      Failures.requireDamage(e);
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
