package io.tiersift.engine.internal.copy;

import io.tiersift.cloud.ObjectStore;
import io.tiersift.cloud.recipe.Workers;
import io.tiersift.engine.internal.container.ContainerStore;
import io.tiersift.engine.internal.container.Region;
import io.tiersift.engine.internal.task.Failures;
import io.tiersift.format.ChunkList;
import io.tiersift.format.ContainerTable;
import io.tiersift.format.FormatException;
import io.tiersift.format.InspectRecipe;
import io.tiersift.format.Receipt;
import io.tiersift.format.RegionSealer;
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
final class Verifier {
  /** What the provider's checksums say of a container. */
  private enum Finding {
    MISSING,
    DIFFERENT,
    SAME_SIZE,
    SAME
  }

  private final Crew crew;
  private final ContainerStore store;

  Verifier(Crew crew, ContainerStore store) {
    this.crew = crew;
    this.store = store;
  }

  /** Reads regions that were stored long ago. */
  Receipt verifyStored(List<Region> regions) throws IOException {
    Workers.Answer answer = crew.runOver(regions, inspection(regions, false));
    if (!shows(answer, regions, false)) {
      throw answer.reject(
          "read other bytes in container "
              + regions.getFirst().container()
              + " than its table describes; run check --read-data");
    }
    answer.accept();
    return answer.receipt();
  }

  /**
   * Verifies a container that was copied from some regions, or with {@code repacked} made from
   * their chunks.
   */
  void verifyWritten(
      ContainerTable table, List<Region> sources, Workers.Answer writer, boolean repacked)
      throws IOException {
    // A repack's checksums are the writer's own claim, so it is always opened.
    Finding finding = ask(table, !repacked && !crew.isThisProcess());
    boolean isRight =
        switch (finding) {
          case MISSING, DIFFERENT -> false;
          case SAME, SAME_SIZE ->
              crew.isThisProcess()
                  || (finding == Finding.SAME && !repacked)
                  || crew.persist(table, written -> inspect(written, sources, writer, repacked));
        };
    if (!isRight) {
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

  /** Whether the provider is known to have joined these regions rightly. */
  boolean isJoined(ContainerTable table, List<Region> sources) throws IOException {
    return switch (ask(table, true)) {
      case MISSING, DIFFERENT -> false;
      case SAME -> true;
      // Downloading it to verify would be egress that no plan has counted.
      case SAME_SIZE ->
          !crew.isThisProcess()
              && crew.persist(table, joined -> inspect(joined, sources, null, false));
    };
  }

  private Finding ask(ContainerTable table, boolean alsoForCrc64) throws IOException {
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
        ? Finding.SAME_SIZE
        : crc64.getAsLong() == table.crc64() ? Finding.SAME : Finding.DIFFERENT;
  }

  private boolean inspect(
      ContainerTable table, List<Region> sources, Workers.@Nullable Answer writer, boolean opened)
      throws IOException {
    List<Region> regions = Region.allOf(table);
    try {
      Workers.Answer inspector = crew.run(inspection(regions, opened), writer);
      if (shows(inspector, regions, opened)) {
        inspector.accept();
        return true;
      }
      // One of the two is wrong. A sound inspector is known by what it says of the sources.
      if (!shows(inspector.askAgain(inspection(sources, false)), sources, false)) {
        throw inspector.reject("gives wrong digests of what it reads");
      }
    } catch (FormatException e) {
      Failures.requireDamage(e);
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

  private static boolean shows(Workers.Answer answer, List<Region> regions, boolean opened) {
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
