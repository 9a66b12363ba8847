package io.tiersift.engine.internal.gc.copy;

import io.tiersift.engine.internal.chunks.container.NewContainers;
import io.tiersift.engine.internal.chunks.container.Region;
import io.tiersift.engine.internal.env.Environment;
import io.tiersift.format.ChunkList;
import io.tiersift.format.ContainerKind;
import io.tiersift.format.ContainerTable;
import io.tiersift.format.Lane;
import io.tiersift.format.Recipe;
import io.tiersift.format.RegionEntry;
import io.tiersift.format.RegionId;
import io.tiersift.format.RegionKey;
import io.tiersift.format.RegionLayout;
import io.tiersift.format.RegionSealer;
import io.tiersift.format.RepackRecipe;
import io.tiersift.format.Seal;
import io.tiersift.recipe.Workers;
import java.io.IOException;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.function.ToLongFunction;

/**
 * Has workers repack the live chunks of regions into new regions. It plans those from the tables,
 * and sends the workers only the keys of the regions involved, never the domain's key.
 */
record CloudRepacker(
    RecipeExecutor executor, CopyVerifier verifier, RegionSealer sealer, Environment env) {
  /** A new region that a worker is to write. */
  private record Planned(int cluster, Lane lane, ChunkList.Builder chunks) {
    RepackRecipe.Output sealedWith(RegionKey key) {
      return new RepackRecipe.Output(
          key, chunks.plainBytes(), RegionLayout.of(0, lane, chunks.build()));
    }
  }

  /** The chunks of one region that belong to a cluster. */
  private record Part(LiveRegion liveRegion, int cluster) {}

  void copy(List<List<LiveRegion>> clusters, NewContainers out) throws IOException {
    List<Part> parts = new ArrayList<>();
    for (int i = 0; i < clusters.size(); i++) {
      int cluster = i;
      // A recipe's outputs are filled one after another, and lanes never share one.
      clusters.get(i).stream()
          .sorted(Comparator.comparing(liveRegion -> liveRegion.region().entry().lane()))
          .forEach(liveRegion -> parts.add(new Part(liveRegion, cluster)));
    }
    // At worst each chunk gets an output to itself.
    List<Packing.Limit<Part>> limits =
        List.of(
            limit(LiveRegion::keptBytes, env.settings().dataContainerBytes()),
            limit(
                liveRegion ->
                    liveRegion.keptPlainBytes()
                        + (long) liveRegion.kept().cardinality()
                            * (RegionKey.OVERHEAD_BYTES + RegionLayout.maxEncodedBytes(1)),
                RepackRecipe.MAX_WRITTEN_BYTES),
            limit(liveRegion -> liveRegion.region().sealedBytes(), Recipe.MAX_COPIED_BYTES),
            limit(liveRegion -> liveRegion.kept().cardinality(), Recipe.MAX_REGIONS));
    executor.forEach(Packing.within(parts, limits), group -> repackOnce(group, out), out::addTable);
  }

  private static Packing.Limit<Part> limit(ToLongFunction<LiveRegion> of, long most) {
    return new Packing.Limit<>(part -> of.applyAsLong(part.liveRegion()), most);
  }

  /**
   * Makes one attempt to repack some parts into a new container, and returns its table. Each
   * attempt uses new keys, since two workers might compress differently, and one key must not seal
   * two different texts.
   */
  private ContainerTable repackOnce(List<Part> parts, NewContainers out) throws IOException {
    List<LiveRegion> liveRegions = parts.stream().map(Part::liveRegion).toList();
    List<Planned> planned = plan(parts);
    RepackRecipe recipe =
        new RepackRecipe(
            out.reserve(ContainerKind.DATA),
            liveRegions.stream().map(this::sourceOf).toList(),
            planned.stream()
                .map(region -> region.sealedWith(keyOf(RegionId.random(env.random()))))
                .toList(),
            env.settings().compression());
    Workers.Answer answer = executor.runOver(LiveRegion.regionsOf(liveRegions), recipe);
    List<Seal> seals = answer.receipt().written();
    if (seals.size() != planned.size()) {
      throw answer.reject("reported " + seals.size() + " regions written, not " + planned.size());
    }
    List<RegionEntry> entries = new ArrayList<>();
    for (Planned region : planned) {
      Seal seal = seals.get(entries.size());
      RepackRecipe.Output output = recipe.outputs().get(entries.size());
      if (seal.sizeBytes() < RegionKey.OVERHEAD_BYTES
          || seal.sizeBytes() > output.maxSealedBytes()
          || seal.crc64().isEmpty()) {
        throw answer.reject("reported a region that cannot be");
      }
      entries.add(
          new RegionEntry(
              0, region.lane(), output.key().id(), seal, region.chunks().build(), true));
    }
    ContainerTable table = new ContainerTable(recipe.destination(), entries);
    verifier.verifyWritten(table, LiveRegion.regionsOf(liveRegions), answer, true);
    return table;
  }

  private List<Planned> plan(List<Part> parts) {
    List<Planned> planned = new ArrayList<>();
    for (Part part : parts) {
      LiveRegion liveRegion = part.liveRegion();
      RegionEntry entry = liveRegion.region().entry();
      liveRegion.kept().stream()
          .forEach(
              chunk -> {
                int length = entry.chunks().length(chunk);
                if (planned.isEmpty()
                    || planned.getLast().cluster() != part.cluster()
                    || planned.getLast().lane() != entry.lane()
                    || planned.getLast().chunks().plainBytes() + length
                        > env.settings().regionBytes()) {
                  planned.add(new Planned(part.cluster(), entry.lane(), new ChunkList.Builder()));
                }
                planned
                    .getLast()
                    .chunks()
                    .add(entry.chunks().fingerprint(chunk), length, entry.chunks().crc32c(chunk));
              });
    }
    return planned;
  }

  private RepackRecipe.Source sourceOf(LiveRegion liveRegion) {
    Region region = liveRegion.region();
    ChunkList chunks = region.chunks();
    List<RepackRecipe.Piece> pieces = new ArrayList<>();
    for (int from = liveRegion.kept().nextSetBit(0), to;
        from >= 0;
        from = liveRegion.kept().nextSetBit(to)) {
      to = liveRegion.kept().nextClearBit(from);
      pieces.add(
          new RepackRecipe.Piece(chunks.offset(from), chunks.offset(to) - chunks.offset(from)));
    }
    return new RepackRecipe.Source(
        region.extent(), keyOf(region.entry().id()), chunks.plainBytes(), pieces);
  }

  private RegionKey keyOf(RegionId id) {
    return sealer.keyOf(RegionSealer.Purpose.CHUNKS, id);
  }
}
