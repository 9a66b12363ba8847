package io.tiersift.engine.internal.tiering.move;

import io.tiersift.engine.internal.catalog.ObjectRecord;
import java.util.Comparator;
import java.util.List;
import java.util.PriorityQueue;
import org.jspecify.annotations.Nullable;

/**
 * Cuts any number of objects into batches that fit in memory, the oldest first. Objects that were
 * written together lie together, so a move that goes by age reads each region about once. Each
 * batch takes one scan, in which the caller offers every object.
 */
public final class OldestFirst {
  private static final Comparator<ObjectRecord> BY_AGE =
      Comparator.<ObjectRecord>comparingLong(object -> object.content().modifiedMillis())
          .thenComparing(ObjectRecord::entry);

  private final int batchSize;
  private final PriorityQueue<ObjectRecord> youngestFirst = new PriorityQueue<>(BY_AGE.reversed());
  private @Nullable ObjectRecord lastTaken;
  // What is written after the first scan is left out, so that the batches end while backups go on.
  private long newestMillis = Long.MIN_VALUE;
  private boolean hasLeftOut;

  public OldestFirst(int batchSize) {
    this.batchSize = batchSize;
  }

  public void offer(ObjectRecord object) {
    if (lastTaken == null) {
      newestMillis = Math.max(newestMillis, object.content().modifiedMillis());
    } else if (BY_AGE.compare(object, lastTaken) <= 0
        || object.content().modifiedMillis() > newestMillis) {
      return;
    }
    boolean isFull = youngestFirst.size() == batchSize;
    hasLeftOut |= isFull;
    if (!isFull || BY_AGE.compare(object, youngestFirst.element()) < 0) {
      if (isFull) {
        youngestFirst.remove();
      }
      youngestFirst.add(object);
    }
  }

  /** Whether the scan has met objects that its batch has no room for. */
  public boolean needsAnotherScan() {
    return hasLeftOut;
  }

  /** Ends a scan, and returns its batch in the given order. */
  public List<ObjectRecord> take(Comparator<ObjectRecord> order) {
    List<ObjectRecord> batch = youngestFirst.stream().sorted(order).toList();
    lastTaken = batch.isEmpty() ? lastTaken : youngestFirst.element();
    youngestFirst.clear();
    hasLeftOut = false;
    return batch;
  }
}
