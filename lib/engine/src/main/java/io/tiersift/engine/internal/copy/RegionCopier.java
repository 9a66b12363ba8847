package io.tiersift.engine.internal.copy;

import io.tiersift.engine.internal.container.NewContainers;
import io.tiersift.engine.internal.container.Region;
import io.tiersift.engine.internal.env.Environment;
import io.tiersift.format.ContainerKind;
import io.tiersift.format.ContainerTable;
import io.tiersift.format.CopyRecipe;
import java.io.IOException;
import java.util.List;

/** Has live regions copied sealed, by recipes. */
record RegionCopier(Crew crew, Verifier verifier, Environment env) {
  void copy(List<Region> regions, NewContainers out) throws IOException {
    crew.forEach(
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
    verifier.verifyWritten(table, regions, crew.runOver(regions, recipe), false);
    return table;
  }
}
