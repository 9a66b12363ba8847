package io.tiersift.engine.internal.gc.copy;

import io.tiersift.engine.internal.chunks.container.NewContainers;
import io.tiersift.engine.internal.chunks.container.Region;
import io.tiersift.engine.internal.env.Environment;
import io.tiersift.format.ContainerKind;
import io.tiersift.format.ContainerTable;
import io.tiersift.format.CopyRecipe;
import java.io.IOException;
import java.util.List;

/** Copies live regions into new containers by recipes, without opening them. */
record RegionCopier(RecipeExecutor executor, CopyVerifier verifier, Environment env) {
  void copy(List<Region> regions, NewContainers out) throws IOException {
    executor.forEach(
        Packing.sealed(regions, env.settings()), group -> copyOnce(group, out), out::addTable);
  }

  private ContainerTable copyOnce(List<Region> regions, NewContainers out) throws IOException {
    ContainerTable table = Region.joined(out.reserve(ContainerKind.DATA), regions);
    CopyRecipe recipe =
        new CopyRecipe(
            table.id(),
            regions.stream()
                .map(region -> new CopyRecipe.Part(region.extent(), region.entry().crc32c()))
                .toList());
    verifier.verifyWritten(table, regions, executor.runOver(regions, recipe), false);
    return table;
  }
}
