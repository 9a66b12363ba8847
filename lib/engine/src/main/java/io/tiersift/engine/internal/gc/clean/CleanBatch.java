package io.tiersift.engine.internal.gc.clean;

import io.tiersift.engine.internal.chunks.domain.DomainReader;
import io.tiersift.engine.internal.env.DiskReserve;
import io.tiersift.engine.internal.env.Phases;
import io.tiersift.engine.internal.gc.layout.Ownership;
import io.tiersift.format.ContainerKind;
import io.tiersift.format.journal.ContainerRecord;
import java.io.IOException;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

/**
 * Containers of one kind that are reclaimed in one commit, oldest first. The plan only estimates
 * what is live in them. That is decided again once they are condemned, when writers can no longer
 * bring their chunks back to life.
 */
record CleanBatch(ContainerKind kind, List<PlannedReclaim> reclaims) {
  // Bounds the tables in memory, and how much is condemned at once.
  private static final int MAX_CHUNKS = 1 << 18;
  private static final int MAX_CONTAINERS = 1024;
  // Batches of a unit's data are larger: they take no local space, and most workers are idle at the
  // end of each batch.
  private static final int REMOTE_FACTOR = 8;

  /**
   * Cuts a plan into batches. Plain deletions come first, since they need no space and free some.
   * The others are ordered by owner, but keep the plan's order if space is short.
   */
  static List<CleanBatch> of(
      CleanPlan plan, DomainReader domain, DiskReserve reserve, Ownership ownership, Phases phases)
      throws IOException {
    // A batch is written before its sources are deleted, and may overshoot by a container or two.
    long room = Math.max(1, reserve.availableBytes() / 3);
    List<PlannedReclaim> chosen =
        ownership.isKnown() && room >= domain.env().settings().cleanBatchBytes()
            ? byOwner(plan, domain, ownership, phases)
            : plan.reclaims();
    List<CleanBatch> batches = new ArrayList<>();
    for (boolean copies : List.of(false, true)) {
      for (ContainerKind kind : List.of(ContainerKind.DATA, ContainerKind.TREE)) {
        long maxBytes =
            Math.min(
                room / domain.store().countedCopies(kind) + 1,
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

  /**
   * Orders containers by their chunks' owners, since chunks can only be clustered with others of
   * their batch.
   */
  private static List<PlannedReclaim> byOwner(
      CleanPlan plan, DomainReader domain, Ownership ownership, Phases phases) throws IOException {
    Map<ContainerRecord, Long> places = new HashMap<>();
    domain
        .scanTables(plan.dataSources(), phases)
        .forEach(container -> places.put(container.listing(), ownership.sortKeyOf(container)));
    return plan.reclaims().stream()
        .sorted(Comparator.comparingLong(reclaim -> places.getOrDefault(reclaim.container(), 0L)))
        .toList();
  }

  boolean copies() {
    return reclaims.getFirst().copies();
  }

  private static void cut(
      ContainerKind kind, List<PlannedReclaim> ordered, long maxBytes, List<CleanBatch> batches) {
    for (int next = 0; next < ordered.size(); ) {
      List<PlannedReclaim> batch = new ArrayList<>();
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
      batches.add(new CleanBatch(kind, batch));
    }
  }
}
