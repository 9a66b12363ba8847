package io.tiersift.engine.internal.gc.layout;

import io.tiersift.engine.internal.catalog.CatalogSnapshot;
import io.tiersift.engine.internal.catalog.ObjectRecord;
import java.io.IOException;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.PriorityQueue;

/**
 * Ranks objects by age. The largest objects have a rank of their own, and each smaller one shares a
 * rank with those written at about the same time.
 */
final class Owners {
  private static final int MAX_RANKED = Signature.MAX_RANK / 2;
  private static final int TIE_BITS = 16;

  private record Sized(long sizeBytes, long moment) {}

  private final long[] moments;

  private Owners(long[] moments) {
    this.moments = moments;
  }

  static Owners in(List<String> tiers, CatalogSnapshot names) throws IOException {
    // Among objects of one size, those that are kept are spread over time.
    PriorityQueue<Sized> largest =
        new PriorityQueue<>(
            Comparator.comparingLong(Sized::sizeBytes)
                .thenComparingLong(sized -> Long.reverse(sized.moment())));
    for (String tier : tiers) {
      names.forEachObjectIn(
          tier,
          object -> {
            largest.add(new Sized(object.root().length(), momentOf(object)));
            if (largest.size() > MAX_RANKED) {
              largest.remove();
            }
          });
    }
    return new Owners(largest.stream().mapToLong(Sized::moment).sorted().distinct().toArray());
  }

  boolean areSeveral() {
    return moments.length > 1;
  }

  /** Returns an object's rank, which is at least 1 and is higher for newer objects. */
  int rankOf(ObjectRecord object) {
    int found = Arrays.binarySearch(moments, momentOf(object));
    return found >= 0 ? 2 * found + 2 : 2 * ~found + 1;
  }

  private static long momentOf(ObjectRecord object) {
    return object.content().modifiedMillis() << TIE_BITS
        | (object.name().hashCode() & ((1 << TIE_BITS) - 1));
  }
}
