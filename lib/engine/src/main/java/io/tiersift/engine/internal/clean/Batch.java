package io.tiersift.engine.internal.clean;

import io.tiersift.engine.internal.catalog.ContainerRecord;
import io.tiersift.engine.internal.domain.Domain;
import io.tiersift.engine.internal.layout.Ownership;
import io.tiersift.engine.internal.task.Phases;
import io.tiersift.format.ContainerKind;
import java.io.IOException;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

/**
 * Containers of one kind that are reclaimed in one commit, oldest first. Their plan is only an
 * estimate of what is live: a batch decides that again, when writers can no longer bring its chunks
 * back.
 */
record Batch(ContainerKind kind, List<Reclaim> reclaims) {
  // Bounds the tables in memory, and how much is condemned at once.
  private static final int MAX_CHUNKS = 1 << 18;
  private static final int MAX_CONTAINERS = 1024;
  // A unit's data takes no local space, and at the end of each batch most workers are idle.
  private static final int REMOTE_FACTOR = 8;

  /**
   * Deletions come first: they need no space, and make some. Where space is short the others keep
   * their order.
   */
  static List<Batch> of(List<Reclaim> byProfit, Domain domain, Ownership ownership, Phases phases)
      throws IOException {
    // A batch is written before its sources are deleted, and may overshoot by a container or two.
    long room = Math.max(1, domain.reserve().availableBytes() / 3);
    List<Reclaim> chosen =
        ownership.isKnown() && room >= domain.env().settings().cleanBatchBytes()
            ? byOwner(byProfit, domain, ownership, phases)
            : byProfit;
    List<Batch> batches = new ArrayList<>();
    for (boolean copies : List.of(false, true)) {
      for (ContainerKind kind : List.of(ContainerKind.DATA, ContainerKind.TREE)) {
        long maxBytes =
            Math.min(
                room / (domain.store().isCloud() ? 1 : domain.store().keepers(kind).size()) + 1,
                domain.env().settings().cleanBatchBytes()
                    * (domain.store().isRemote(kind) ? REMOTE_FACTOR : 1));
        cut(
            kind,
            chosen.stream()
                .filter(
                    reclaim ->
                        reclaim.copies() == copies && reclaim.container().id().kind() == kind)
                .toList(),
            maxBytes,
            batches);
      }
    }
    return batches;
  }

  /** Chunks can only be clustered with others of their batch. */
  private static List<Reclaim> byOwner(
      List<Reclaim> chosen, Domain domain, Ownership ownership, Phases phases) throws IOException {
    Map<ContainerRecord, Long> places = new HashMap<>();
    domain
        .scanTables(
            chosen.stream().filter(Reclaim::copiesData).map(Reclaim::container).toList(), phases)
        .forEach(container -> places.put(container.listing(), ownership.placeOf(container)));
    return chosen.stream()
        .sorted(Comparator.comparingLong(reclaim -> places.getOrDefault(reclaim.container(), 0L)))
        .toList();
  }

  boolean copies() {
    return reclaims.getFirst().copies();
  }

  private static void cut(
      ContainerKind kind, List<Reclaim> ordered, long maxBytes, List<Batch> batches) {
    for (int next = 0; next < ordered.size(); ) {
      List<Reclaim> batch = new ArrayList<>();
      long bytes = 0;
      long chunks = 0;
      while (next < ordered.size()
          && bytes < maxBytes
          && chunks < MAX_CHUNKS
          && batch.size() < MAX_CONTAINERS) {
        batch.add(ordered.get(next++));
        bytes += batch.getLast().copiedBytes();
        chunks += batch.getLast().container().chunks();
      }
      // The order of arrival is the order in which a restore wants the chunks.
      batch.sort(Comparator.comparingLong(reclaim -> reclaim.container().number()));
      batches.add(new Batch(kind, batch));
    }
  }
}
