package io.tiersift.engine.internal.gc.copy;

import io.tiersift.engine.internal.chunks.container.ContainerStore;
import io.tiersift.engine.internal.chunks.container.Region;
import io.tiersift.engine.internal.env.Failures;
import io.tiersift.format.ChunkList;
import io.tiersift.format.ContainerTable;
import io.tiersift.format.FormatException;
import io.tiersift.format.InspectRecipe;
import io.tiersift.format.Receipt;
import io.tiersift.format.RegionSealer;
import io.tiersift.objectstore.ObjectStore;
import io.tiersift.recipe.Workers;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.OptionalLong;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * Establishes that the bucket holds what tables say, without taking the writer's word. It asks the
 * provider for a checksum. Where that cannot tell, another worker inspects the regions.
 */
final class CopyVerifier {
  /** What the provider's checksums say of a container. */
  private enum Finding {
    MISSING,
    DIFFERENT,
    NO_CHECKSUM,
    SAME
  }

  private final RecipeExecutor executor;
  private final ContainerStore store;

  CopyVerifier(RecipeExecutor executor, ContainerStore store) {
    this.executor = executor;
    this.store = store;
  }

  /** Reads regions that were stored earlier, and throws unless they match their tables. */
  Receipt verifyStored(List<Region> regions) throws IOException {
    Workers.Answer answer = executor.runOver(regions, inspection(regions, false));
    if (!digestMatches(answer, regions, false)) {
      throw answer.reject(
          "read other bytes in container "
              + regions.getFirst().container()
              + " than its table describes; run check --read-data");
    }
    answer.accept();
    return answer.receipt();
  }

  /**
   * Verifies a new container, and rejects the writer's answer if it is wrong. The container was
   * copied from the source regions, or with {@code repacked} made from their chunks.
   */
  void verifyWritten(
      ContainerTable table, List<Region> sources, Workers.Answer writer, boolean repacked)
      throws IOException {
    // A repack's checksums are the writer's own claim, so it is always opened.
    Finding finding = compareWithProvider(table, !repacked && !executor.isThisProcess());
    if (!isAcceptable(finding, table, sources, writer, repacked)) {
      throw writer.reject(
          "reported a recipe done, but container %s is %s; is its target this unit?"
              .formatted(
                  table.id(),
                  finding == Finding.MISSING
                      ? "not in the bucket"
                      : "not what the recipe describes"));
    }
    writer.accept();
  }

  private boolean isAcceptable(
      Finding finding,
      ContainerTable table,
      List<Region> sources,
      Workers.Answer writer,
      boolean repacked)
      throws IOException {
    if (finding == Finding.MISSING || finding == Finding.DIFFERENT) {
      return false;
    }
    if (executor.isThisProcess()) {
      return true;
    }
    if (finding == Finding.SAME && !repacked) {
      return true;
    }
    return executor.withRetries(table, written -> inspect(written, sources, writer, repacked));
  }

  /**
   * Whether a container that the provider has joined from some regions is confirmed to be correct.
   */
  boolean isJoined(ContainerTable table, List<Region> sources) throws IOException {
    return switch (compareWithProvider(table, true)) {
      case MISSING, DIFFERENT -> false;
      case SAME -> true;
      // Downloading it to verify would be egress that no plan has counted.
      case NO_CHECKSUM ->
          !executor.isThisProcess()
              && executor.withRetries(table, joined -> inspect(joined, sources, null, false));
    };
  }

  private Finding compareWithProvider(ContainerTable table, boolean alsoForCrc64)
      throws IOException {
    ObjectStore.Stat stat = store.home().stat(table.id().key()).orElse(null);
    if (stat == null) {
      return Finding.MISSING;
    }
    if (stat.sizeBytes() != table.containerBytes()) {
      return Finding.DIFFERENT;
    }
    if (stat.crc32c().isPresent()) {
      return stat.crc32c().getAsInt() == table.crc32c() ? Finding.SAME : Finding.DIFFERENT;
    }
    OptionalLong crc64 = alsoForCrc64 ? store.home().crc64(table.id().key()) : OptionalLong.empty();
    return crc64.isEmpty()
        ? Finding.NO_CHECKSUM
        : crc64.getAsLong() == table.crc64() ? Finding.SAME : Finding.DIFFERENT;
  }

  private boolean inspect(
      ContainerTable table, List<Region> sources, Workers.@Nullable Answer writer, boolean opened)
      throws IOException {
    List<Region> regions = Region.allOf(table);
    try {
      Workers.Answer inspector = executor.run(inspection(regions, opened), writer);
      if (digestMatches(inspector, regions, opened)) {
        inspector.accept();
        return true;
      }
      // Either the container or the inspector is wrong. Test the inspector on the sources, whose
      // digests are known.
      if (!digestMatches(inspector.askAgain(inspection(sources, false)), sources, false)) {
        throw inspector.reject("gives wrong digests of what it reads");
      }
    } catch (FormatException e) {
      Failures.rethrowUnlessDamage(e);
    }
    return false;
  }

  private InspectRecipe inspection(List<Region> regions, boolean opened) {
    List<InspectRecipe.Part> parts = new ArrayList<>();
    for (Region region : regions) {
      ChunkList chunks = region.chunks();
      parts.add(
          opened
              ? new InspectRecipe.Part(
                  region.extent(),
                  store.sealer().keyOf(RegionSealer.Purpose.CHUNKS, region.entry().id()),
                  IntStream.range(0, chunks.size()).mapToObj(chunks::length).toList())
              : new InspectRecipe.Part(region.extent(), null, List.of()));
    }
    return new InspectRecipe(parts);
  }

  private static boolean digestMatches(
      Workers.Answer answer, List<Region> regions, boolean opened) {
    InspectRecipe.Digest expected = new InspectRecipe.Digest();
    for (Region region : regions) {
      expected.add(region.entry().seal());
      for (int chunk = 0; opened && chunk < region.chunks().size(); chunk++) {
        expected.add(region.chunks().fingerprint(chunk));
      }
    }
    return expected.finish().equals(answer.receipt().seen());
  }
}
