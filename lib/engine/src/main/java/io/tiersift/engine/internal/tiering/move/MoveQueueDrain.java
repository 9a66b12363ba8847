package io.tiersift.engine.internal.tiering.move;

import io.tiersift.api.engine.OperationControl;
import io.tiersift.engine.MoveOptions;
import io.tiersift.engine.MoveReport;
import io.tiersift.engine.ObjectInfo;
import io.tiersift.engine.StoreException;
import io.tiersift.engine.internal.catalog.MoveQueue;
import io.tiersift.engine.internal.catalog.Namespace;
import io.tiersift.engine.internal.catalog.ObjectRecord;
import io.tiersift.engine.internal.chunks.domain.TreeCheck;
import io.tiersift.engine.internal.env.Failures;
import io.tiersift.engine.internal.tiering.tier.Tiers;
import java.io.IOException;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.stream.Collectors;

/**
 * Moves the objects that wait for one tier, a page at a time. What it cannot move stays in the
 * queue, and holds up no object that it can.
 */
public final class MoveQueueDrain {
  private static final int PAGE = 10_000;

  private final MoveQueue queue;
  private final Namespace namespace;
  private final Tiers tiers;
  private final MoveOptions options;
  private final OperationControl control;
  // By the tier that the objects are in. One that has failed is not tried again in this run.
  private final Map<String, IOException> failures = new LinkedHashMap<>();
  private final List<ObjectInfo> moved = new ArrayList<>();
  private final List<String> changed = new ArrayList<>();
  private long uploadedBytes;
  private long downloadedBytes;
  private long damaged;

  public MoveQueueDrain(
      MoveQueue queue,
      Namespace namespace,
      Tiers tiers,
      MoveOptions options,
      OperationControl control) {
    this.queue = queue;
    this.namespace = namespace;
    this.tiers = tiers;
    // A seeding reads the whole active tier's tables, however few objects wait.
    this.options = options.withMethod(MoveOptions.Method.FILE);
    this.control = control;
  }

  /**
   * Ends at the first page that is not full, so that objects which arrive meanwhile gather for the
   * next run.
   */
  public MoveReport run() throws IOException {
    var _ = tiers.domain(options.tier());
    List<ObjectRecord> page = List.of();
    do {
      page = queue.page(options.tier(), page.isEmpty() ? null : page.getLast(), PAGE);
      for (List<ObjectRecord> ofOneTier :
          page.stream()
              .collect(Collectors.groupingBy(ObjectRecord::tier, TreeMap::new, Collectors.toList()))
              .values()) {
        move(ofOneTier);
      }
    } while (page.size() == PAGE);
    if (!failures.isEmpty()) {
      throw failures.values().iterator().next();
    }
    if (damaged > 0) {
      throw new StoreException(
          StoreException.Kind.DAMAGED,
          "damaged objects wait to be moved to %s (%d); check names them"
              .formatted(options.tier(), damaged));
    }
    return new MoveReport(moved, changed, MoveOptions.Method.FILE, uploadedBytes, downloadedBytes);
  }

  private void move(List<ObjectRecord> objects) throws IOException {
    String source = objects.getFirst().tier();
    if (failures.containsKey(source)) {
      return;
    }
    try {
      List<ObjectRecord> whole = withoutDamaged(objects, source);
      if (!whole.isEmpty()) {
        add(new Move(namespace, tiers, options, control).run(whole));
      }
    } catch (IOException e) {
      Failures.rethrowIfStopped(e);
      failures.put(source, e);
    }
  }

  private void add(MoveReport report) {
    report.moved().stream().limit(PAGE - moved.size()).forEach(moved::add);
    report.changed().stream().limit(PAGE - changed.size()).forEach(changed::add);
    uploadedBytes += report.uploadedBytes();
    downloadedBytes += report.downloadedBytes();
  }

  /**
   * Leaves out the objects that are known to be unreadable, since each would fail its whole group
   * in every run.
   */
  private List<ObjectRecord> withoutDamaged(List<ObjectRecord> objects, String source)
      throws IOException {
    if (!tiers.hasKnownLoss(source)) {
      return objects;
    }
    TreeCheck check = tiers.reader(source).newTreeCheck();
    List<ObjectRecord> whole = new ArrayList<>();
    for (ObjectRecord object : objects) {
      if (check.isWhole(object.root())) {
        whole.add(object);
      } else {
        damaged++;
      }
    }
    return whole;
  }
}
