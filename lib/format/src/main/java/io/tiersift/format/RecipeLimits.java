package io.tiersift.format;

import java.util.List;
import org.jspecify.annotations.Nullable;

/** Checks the limits that recipes of every kind share. */
final class RecipeLimits {
  private RecipeLimits() {}

  static void check(List<Extent> reads, @Nullable ContainerId destination) {
    require(
        !reads.isEmpty() && reads.size() <= Recipe.MAX_REGIONS,
        "1 to " + Recipe.MAX_REGIONS + " regions");
    require(
        destination == null || destination.kind() == ContainerKind.DATA,
        "a data container as its destination");
    for (Extent read : reads) {
      require(!read.container().equals(destination), "a destination that is not a source");
      checkRegion(read.length());
    }
    require(
        reads.stream().mapToLong(Extent::length).sum() <= Recipe.MAX_COPIED_BYTES,
        "to read at most " + Recipe.MAX_COPIED_BYTES + " bytes");
  }

  static void checkRegion(long bytes) {
    if (bytes < 0 || bytes > Recipe.MAX_REGION_BYTES) {
      throw new IllegalArgumentException(
          "a recipe needs regions of at most " + Recipe.MAX_REGION_BYTES + " bytes");
    }
  }

  static void require(boolean holds, String what) {
    if (!holds) {
      throw new IllegalArgumentException("a recipe needs " + what);
    }
  }
}
