package io.tiersift.engine.internal.gc.clean;

import io.tiersift.engine.internal.catalog.Catalog;
import io.tiersift.engine.internal.catalog.TableHolders;
import io.tiersift.engine.internal.chunks.container.Container;
import io.tiersift.engine.internal.chunks.domain.DomainWriter;
import io.tiersift.engine.internal.env.Phases;
import io.tiersift.format.journal.ContainerRecord;
import io.tiersift.io.task.IoConsumer;
import java.io.IOException;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.concurrent.atomic.AtomicInteger;

/**
 * Moves the tables out of metadata containers that are small or hold dead tables. Nothing refers to
 * those containers afterwards, so the sweep deletes them.
 */
final class MetadataCompaction {
  private static final int MIN_DEAD_PERCENT = 10;
  // Each step leaves one small holder, so steps are long.
  private static final int PAGES_PER_STEP = 16;

  private final DomainWriter writer;
  private final Catalog catalog;
  private final Sweeper sweeper;
  private final int containerBytes;

  MetadataCompaction(DomainWriter writer, Catalog catalog, Sweeper sweeper) {
    this.writer = writer;
    this.catalog = catalog;
    this.sweeper = sweeper;
    containerBytes = writer.reader().env().settings().containerBytes();
  }

  /**
   * Compacts the holders that have changed, or with {@code weighsAll} any. With {@code all}, one
   * dead table is reason enough.
   */
  void run(boolean weighsAll, boolean all, Phases phases) throws IOException {
    if (!catalog.derivedRecords().areUsable()) {
      return;
    }
    TableHolders holders = new TableHolders(catalog, writer.reader().tier());
    List<TableHolders.Holder> chosen = new ArrayList<>();
    AtomicInteger tables = new AtomicInteger();
    IoConsumer<TableHolders.Holder> choosing =
        holder -> {
          if (!holder.described().isEmpty() && isWorthCompacting(holder, containerBytes, all)) {
            chosen.add(holder);
            tables.addAndGet(holder.described().size());
          }
          if (chosen.size() > 1 && tables.get() >= PAGES_PER_STEP * catalog.recordsPerPage()) {
            move(tablesOf(chosen), phases);
            chosen.clear();
            tables.set(0);
          }
        };
    if (weighsAll) {
      holders.forEach(choosing);
    } else {
      holders.forEachChanged(choosing);
    }
    // One small holder has nothing to merge with.
    if (chosen.size() > 1 || chosen.stream().anyMatch(holder -> freesEnough(holder, all))) {
      move(tablesOf(chosen), phases);
    }
  }

  /** Whether a holder is worth a look in the next clean, even if it does not change. */
  static boolean isWorthCompacting(TableHolders.Holder holder, int containerBytes, boolean all) {
    return freesEnough(holder, all) || holder.file().sizeBytes() < containerBytes / 4;
  }

  private static boolean freesEnough(TableHolders.Holder holder, boolean all) {
    return holder.deadBytes() > 0
        && (all || holder.deadBytes() * 100 >= (long) holder.file().sizeBytes() * MIN_DEAD_PERCENT);
  }

  private void move(List<ContainerRecord> moving, Phases phases) throws IOException {
    phases.begin("tables", moving.size());
    for (int from = 0, to = 0; from < moving.size(); from = to) {
      long bytes = moving.get(to++).table().length();
      while (to < moving.size() && bytes + moving.get(to).table().length() <= containerBytes) {
        bytes += moving.get(to++).table().length();
      }
      if (writer.reserve().isHalfSpent()) {
        // Frees the containers that the tables so far came from.
        sweeper.sweepDeleteList();
      }
      List<Container> described = new ArrayList<>();
      for (ContainerRecord listing : moving.subList(from, to)) {
        described.add(writer.reader().store().load(listing));
      }
      sweeper.countWritten(writer.rewriteTables(described, sweeper.countingStore()));
      phases.advance(to - from);
    }
  }

  /**
   * Orders the tables by age. Those larger than half a container go first, so a container is at
   * least half full when the next table does not fit.
   */
  private List<ContainerRecord> tablesOf(List<TableHolders.Holder> holders) {
    return holders.stream()
        .sorted(Comparator.comparingLong(holder -> holder.described().getFirst().number()))
        .flatMap(holder -> holder.described().stream())
        .sorted(Comparator.comparing(container -> container.table().length() <= containerBytes / 2))
        .toList();
  }
}
