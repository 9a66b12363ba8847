package io.tiersift.objectstore;

import java.util.ArrayList;
import java.util.Collection;
import java.util.Comparator;
import java.util.List;
import java.util.function.ToIntFunction;

/**
 * One request that covers several wanted ranges of an object.
 *
 * @param parts the ranges, in order
 */
public record MergedRead<T>(int offset, int length, List<T> parts) {
  /**
   * Covers ranges of one object with few requests.
   *
   * @param maxGapBytes the most unwanted bytes worth reading to save a request
   */
  public static <T> List<MergedRead<T>> plan(
      Collection<T> ranges, ToIntFunction<T> offset, ToIntFunction<T> length, int maxGapBytes) {
    List<T> sorted = new ArrayList<>(ranges);
    sorted.sort(Comparator.comparingInt(offset));
    List<MergedRead<T>> reads = new ArrayList<>();
    for (int first = 0, next = 0; first < sorted.size(); first = next) {
      int start = offset.applyAsInt(sorted.get(first));
      int end = start;
      while (next < sorted.size() && offset.applyAsInt(sorted.get(next)) - end <= maxGapBytes) {
        T range = sorted.get(next++);
        end = Math.max(end, offset.applyAsInt(range) + length.applyAsInt(range));
      }
      reads.add(new MergedRead<>(start, end - start, sorted.subList(first, next)));
    }
    return reads;
  }
}
