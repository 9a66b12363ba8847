package io.tiersift.engine.internal.copy;

import io.tiersift.cloud.recipe.Workers;
import io.tiersift.engine.internal.container.NewContainers;
import io.tiersift.engine.internal.container.Region;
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
import java.io.IOException;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.function.ToLongFunction;

/**
 * Has workers split regions. It decides the new regions from the tables, and sends only their keys.
 */
record CloudRepacker(Crew crew, Verifier verifier, RegionSealer sealer, Environment env) {
  /** A region to be. */
  private record Planned(int cluster, Lane lane, ChunkList.Builder chunks) {
    RepackRecipe.Output sealedWith(RegionKey key) {
      return new RepackRecipe.Output(
          key, chunks.plainBytes(), RegionLayout.of(0, lane, chunks.build()));
    }
  }

  /** The chunks of one region that belong to a cluster. */
  private record Part(Survivor survivor, int cluster) {}

  void copy(List<List<Survivor>> clusters, NewContainers out) throws IOException {
    List<Part> parts = new ArrayList<>();
    for (int i = 0; i < clusters.size(); i++) {
      int cluster = i;
      // A recipe's outputs are filled one after another, and lanes never share one.
      clusters.get(i).stream()
          .sorted(Comparator.comparing(survivor -> survivor.region().entry().lane()))
          .forEach(survivor -> parts.add(new Part(survivor, cluster)));
    }
    // At worst each chunk gets an output to itself.
    List<Packing.Limit<Part>> limits =
        List.of(
            limit(Survivor::keptBytes, env.settings().dataContainerBytes()),
            limit(
                survivor ->
                    survivor.keptPlainBytes()
                        + (long) survivor.kept().cardinality()
                            * (RegionKey.OVERHEAD_BYTES + RegionLayout.maxEncodedBytes(1)),
                RepackRecipe.MAX_WRITTEN_BYTES),
            limit(survivor -> survivor.region().sealedBytes(), Recipe.MAX_COPIED_BYTES),
            limit(survivor -> survivor.kept().cardinality(), Recipe.MAX_REGIONS));
    crew.forEach(Packing.within(parts, limits), group -> repackOnce(group, out), out::addTable);
  }

  private static Packing.Limit<Part> limit(ToLongFunction<Survivor> of, long most) {
    return new Packing.Limit<>(part -> of.applyAsLong(part.survivor()), most);
  }

  /** Each attempt has keys of its own, since two workers might compress differently under one. */
  private ContainerTable repackOnce(List<Part> parts, NewContainers out) throws IOException {
    List<Survivor> survivors = parts.stream().map(Part::survivor).toList();
    List<Planned> planned = plan(parts);
    RepackRecipe recipe =
        new RepackRecipe(
            out.reserve(ContainerKind.DATA),
            survivors.stream().map(this::sourceOf).toList(),
            planned.stream()
                .map(region -> region.sealedWith(keyOf(RegionId.random(env.random()))))
                .toList());
    Workers.Answer answer = crew.runOver(Survivor.regionsOf(survivors), recipe);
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
    verifier.verifyWritten(table, Survivor.regionsOf(survivors), answer, true);
    return table;
  }

  private List<Planned> plan(List<Part> parts) {
    List<Planned> planned = new ArrayList<>();
    for (Part part : parts) {
      Survivor survivor = part.survivor();
      RegionEntry entry = survivor.region().entry();
      survivor.kept().stream()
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

  private RepackRecipe.Source sourceOf(Survivor survivor) {
    Region region = survivor.region();
    ChunkList chunks = region.chunks();
    List<RepackRecipe.Piece> pieces = new ArrayList<>();
    for (int from = survivor.kept().nextSetBit(0), to;
        from >= 0;
        from = survivor.kept().nextSetBit(to)) {
      to = survivor.kept().nextClearBit(from);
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
