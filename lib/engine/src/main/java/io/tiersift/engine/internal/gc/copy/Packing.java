package io.tiersift.engine.internal.gc.copy;

import io.tiersift.engine.internal.chunks.container.Region;
import io.tiersift.engine.internal.env.Settings;
import io.tiersift.format.ContainerTable;
import io.tiersift.format.Recipe;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collection;
import java.util.List;
import java.util.function.ToLongFunction;
import java.util.stream.IntStream;

/** Cuts a sequence of items into groups that each fit one container. */
final class Packing {
  /**
   * One limit on a container: {@code of} measures an item, and the items may add up to {@code
   * most}.
   */
  record Limit<T>(ToLongFunction<T> of, long most) {}

  private Packing() {}

  /** Groups regions that are to be copied sealed, as they are. */
  static List<List<Region>> sealed(Collection<Region> regions, Settings settings) {
    return within(
        regions,
        List.of(
            new Limit<Region>(Region::sealedBytes, settings.dataContainerBytes()),
            new Limit<Region>(region -> region.chunks().size(), ContainerTable.MAX_CHUNKS),
            new Limit<Region>(_ -> 1, Recipe.MAX_REGIONS)));
  }

  /**
   * Groups items in their order, within all limits. An item that exceeds a limit by itself gets a
   * group of its own.
   */
  static <T> List<List<T>> within(Collection<T> items, List<Limit<T>> limits) {
    List<List<T>> groups = new ArrayList<>();
    long[] used = new long[limits.size()];
    for (T item : items) {
      long[] needed = limits.stream().mapToLong(limit -> limit.of().applyAsLong(item)).toArray();
      if (groups.isEmpty()
          || IntStream.range(0, used.length)
              .anyMatch(i -> used[i] + needed[i] > limits.get(i).most())) {
        groups.add(new ArrayList<>());
        Arrays.fill(used, 0);
      }
      groups.getLast().add(item);
      Arrays.setAll(used, i -> used[i] + needed[i]);
    }
    return groups;
  }
}
