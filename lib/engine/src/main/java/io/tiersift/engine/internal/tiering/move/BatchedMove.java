package io.tiersift.engine.internal.tiering.move;

import io.tiersift.engine.MoveOptions;
import io.tiersift.engine.MoveReport;
import io.tiersift.engine.internal.catalog.ObjectRecord;
import io.tiersift.engine.internal.catalog.ObjectSelection;
import io.tiersift.io.task.IoFunction;
import java.io.IOException;
import java.util.ArrayList;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;

/**
 * Moves a selection of any size, in batches that fit in memory. Each batch is final, so a move that
 * is run again goes on where it was stopped.
 */
public final class BatchedMove {
  private final PackedObjects moved = new PackedObjects();
  private final List<String> changed = new ArrayList<>();
  private MoveOptions.Method method = MoveOptions.Method.FILE;
  private long uploadedBytes;
  private long downloadedBytes;

  private BatchedMove() {}

  /** Passes each batch to {@code move}, and returns the sum of its reports. */
  public static MoveReport run(
      ObjectSelection selection, int batchSize, IoFunction<List<ObjectRecord>, MoveReport> move)
      throws IOException {
    BatchedMove sum = new BatchedMove();
    OldestFirst batches = new OldestFirst(batchSize);
    Set<String> unseen = new LinkedHashSet<>(selection.names());
    boolean hasMore;
    do {
      selection.forEach(batches::offer);
      hasMore = batches.needsAnotherScan();
      List<ObjectRecord> batch = batches.take(selection.order());
      batch.forEach(object -> unseen.remove(object.name()));
      sum.add(move.apply(batch));
    } while (hasMore);
    sum.changed.addAll(unseen);
    return new MoveReport(
        sum.moved, List.copyOf(sum.changed), sum.method, sum.uploadedBytes, sum.downloadedBytes);
  }

  private void add(MoveReport report) {
    report.moved().forEach(moved::append);
    changed.addAll(report.changed());
    method = report.method() == MoveOptions.Method.SEED ? report.method() : method;
    uploadedBytes += report.uploadedBytes();
    downloadedBytes += report.downloadedBytes();
  }
}
