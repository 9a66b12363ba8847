package io.tiersift.engine.internal.gc.layout;

import java.util.Comparator;
import java.util.HashMap;
import java.util.Map;
import java.util.function.BinaryOperator;

/**
 * Groups backups by their source, judging by the chunks that they share. Each backup joins only the
 * one with which it shares the most, so that a few chunks that all backups have do not merge all
 * sources.
 */
final class Sources {
  private record Partner(int rank, int chunks) {}

  // A forest, in which each rank points to a newer one of its source.
  private final Map<Integer, Integer> newer = new HashMap<>();

  Sources(Map<Integer, Integer> chunksBySignature) {
    Map<Integer, Partner> closest = new HashMap<>();
    BinaryOperator<Partner> closer =
        BinaryOperator.maxBy(
            Comparator.comparingInt(Partner::chunks).thenComparingInt(Partner::rank));
    chunksBySignature.forEach(
        (signature, chunks) -> {
          int newest = Signature.newest(signature);
          int oldest = Signature.oldest(signature);
          if (newest != oldest) {
            closest.merge(newest, new Partner(oldest, chunks), closer);
            closest.merge(oldest, new Partner(newest, chunks), closer);
          }
        });
    closest.forEach(
        (rank, partner) -> {
          int one = newestOf(rank);
          int other = newestOf(partner.rank());
          if (one != other) {
            newer.put(Math.min(one, other), Math.max(one, other));
          }
        });
  }

  /** Returns the rank of the newest backup of the same source. */
  int newestOf(int rank) {
    int newest = rank;
    for (Integer next; (next = newer.get(newest)) != null; ) {
      newest = next;
    }
    if (newest != rank) {
      newer.put(rank, newest);
    }
    return newest;
  }
}
