package io.tiersift.engine.internal.chunks.container;

import io.tiersift.engine.internal.catalog.ContainerSequence;
import io.tiersift.format.ContainerId;
import java.io.IOException;
import java.util.Arrays;
import java.util.stream.IntStream;
import java.util.stream.LongStream;

/**
 * Gives each file that some containers need, their own and their tables', a small number. It takes
 * 8 bytes a file: the first half of its random id. So another file is taken for one of them about
 * once in 2^64 comparisons.
 */
public final class ListedFiles {
  public static final int NONE = -1;

  private final long[] ids;

  public ListedFiles(ContainerSequence containers) throws IOException {
    LongStream.Builder found = LongStream.builder();
    containers.forEach(
        container -> found.add(container.id().high()).add(container.table().container().high()));
    long[] sorted = found.build().sorted().toArray();
    ids =
        IntStream.range(0, sorted.length)
            .filter(i -> i == 0 || sorted[i] != sorted[i - 1])
            .mapToLong(i -> sorted[i])
            .toArray();
  }

  public int size() {
    return ids.length;
  }

  /** Returns a file's number, from 0 up to {@link #size}, or {@link #NONE}. */
  public int numberOf(ContainerId id) {
    return Math.max(NONE, Arrays.binarySearch(ids, id.high()));
  }

  /** Returns the number of the file with an object key, or {@link #NONE}. */
  public int numberOf(String key) {
    return ContainerId.fromKey(key).map(this::numberOf).orElse(NONE);
  }
}
