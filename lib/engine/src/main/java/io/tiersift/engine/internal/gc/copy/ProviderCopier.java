package io.tiersift.engine.internal.gc.copy;

import io.tiersift.engine.internal.chunks.container.NewContainers;
import io.tiersift.engine.internal.chunks.container.Region;
import io.tiersift.engine.internal.env.Environment;
import io.tiersift.engine.internal.env.Failures;
import io.tiersift.engine.internal.env.Phases;
import io.tiersift.format.ContainerKind;
import io.tiersift.format.ContainerTable;
import io.tiersift.format.Extent;
import io.tiersift.format.Recipe;
import io.tiersift.io.task.OrderedTasks;
import io.tiersift.objectstore.ObjectStore;
import java.io.IOException;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.atomic.AtomicBoolean;

/**
 * Has the provider copy runs of live regions. A run is never cut, since a piece might be shorter
 * than the provider's minimum.
 */
record ProviderCopier(ObjectStore bucket, CopyVerifier verifier, Environment env) {
  private static final int JOINS_IN_FLIGHT = 8;

  /**
   * Has the provider join the regions into new containers. Returns false if it declines a copy, or
   * gets one wrong.
   */
  boolean copy(List<Region> regions, NewContainers out, Phases phases) throws IOException {
    List<Packing.Limit<List<Region>>> limits =
        List.of(
            new Packing.Limit<>(run -> extentOf(run).length(), env.settings().dataContainerBytes()),
            new Packing.Limit<>(
                run -> run.stream().mapToLong(region -> region.chunks().size()).sum(),
                ContainerTable.MAX_CHUNKS),
            new Packing.Limit<>(List::size, Recipe.MAX_REGIONS));
    AtomicBoolean declined = new AtomicBoolean();
    try (OrderedTasks joining = env.ioStage(JOINS_IN_FLIGHT)) {
      for (List<List<Region>> runs : Packing.within(Region.runs(regions), limits)) {
        joining.submit(
            () -> join(runs, out),
            joined -> joined.ifPresentOrElse(out::addTable, () -> declined.set(true)));
        if (declined.get()) {
          return false;
        }
        phases.allowStop();
      }
      joining.drain();
    } catch (IOException e) {
      // After a decline the batch is planned anew, whatever became of its other joins.
      Failures.rethrowIfStopped(e);
      if (!declined.get()) {
        throw e;
      }
    }
    return !declined.get();
  }

  private Optional<ContainerTable> join(List<List<Region>> runs, NewContainers out)
      throws IOException {
    List<Region> regions = runs.stream().flatMap(List::stream).toList();
    ContainerTable table = Region.joined(out.reserve(ContainerKind.DATA), regions);
    // If a source is at fault, the way of copying that takes over verifies each region and names
    // the damaged one.
    if (!bucket.join(table.id().key(), runs.stream().map(ProviderCopier::extentOf).toList())
        || !verifier.isJoined(table, regions)) {
      return Optional.empty();
    }
    return Optional.of(table);
  }

  private static Extent extentOf(List<Region> run) {
    return run.getFirst().extent().through(run.getLast().extent());
  }
}
