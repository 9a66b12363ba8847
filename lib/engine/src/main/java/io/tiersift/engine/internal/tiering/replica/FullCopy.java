package io.tiersift.engine.internal.tiering.replica;

import io.tiersift.engine.Store;
import io.tiersift.engine.internal.catalog.Catalog;
import io.tiersift.engine.internal.catalog.CatalogSnapshot;
import io.tiersift.engine.internal.catalog.ContainerList;
import io.tiersift.engine.internal.catalog.ReplicaTable;
import io.tiersift.engine.internal.env.Environment;
import io.tiersift.format.ContainerId;
import io.tiersift.format.ContainerKind;
import io.tiersift.format.journal.ContainerRecord;
import java.io.IOException;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.Predicate;
import java.util.stream.LongStream;

/**
 * Brings a replica to the present state without its log: it uploads the containers that the replica
 * lacks, and then a snapshot. That is the first copy, and the way on when the replica has fallen
 * too far behind. It works in steps, so that it can be watched and stopped. For one thread at a
 * time.
 */
final class FullCopy {
  private static final int CONTAINERS_PER_STEP = 32;

  private final ReplicaBucket bucket;
  private final Catalog catalog;
  private final ContainerUploads uploads;
  private final ContainerUploads.OnLoss onLoss;
  private final Environment env;
  private final long lastAtStart;
  private final Predicate<ContainerId> wasAbsent;
  private long copiedThrough;

  FullCopy(
      ReplicaBucket bucket,
      Catalog catalog,
      ContainerUploads uploads,
      ContainerUploads.OnLoss onLoss,
      Environment env)
      throws IOException {
    this.onLoss = onLoss;
    this.bucket = bucket;
    this.catalog = catalog;
    this.uploads = uploads;
    this.env = env;
    lastAtStart = new ContainerList(catalog, Store.ACTIVE_TIER).lastNumber();
    wasAbsent = absentFiles();
  }

  /** Lists the replica's files, and keeps 8 bytes of each, as {@link ListedFiles} does. */
  private Predicate<ContainerId> absentFiles() throws IOException {
    LongStream.Builder found = LongStream.builder();
    for (ContainerKind kind : ContainerKind.values()) {
      bucket
          .objects()
          .list(
              kind.prefix(),
              file -> ContainerId.fromKey(file.key()).ifPresent(id -> found.add(id.high())));
    }
    long[] present = found.build().sorted().toArray();
    return id -> Arrays.binarySearch(present, id.high()) < 0;
  }

  long copiedThrough() {
    return copiedThrough;
  }

  /** Whether the containers that were there at the start have been copied. */
  boolean hasCopiedBulk() {
    return copiedThrough >= lastAtStart;
  }

  void copyNextContainers() throws IOException {
    List<ContainerRecord> page;
    try (CatalogSnapshot now = catalog.snapshot()) {
      page = now.containers(Store.ACTIVE_TIER, copiedThrough, CONTAINERS_PER_STEP);
    }
    // What a clean has replaced meanwhile is made up for at the end.
    var _ = uploads.ensure(page, wasAbsent, onLoss);
    copiedThrough = page.isEmpty() ? lastAtStart : page.getLast().number();
  }

  /**
   * Uploads what the present state still lacks, and a snapshot of it. Returns empty if a clean was
   * quicker, and it must be tried again.
   */
  Optional<ReplicaHead.Snapshot> finish() throws IOException {
    Predicate<ContainerId> isAbsent = absentFiles();
    long millis = env.clock().millis();
    try (Catalog.Cut cut = catalog.cut()) {
      long last = 0;
      for (List<ContainerRecord> page = pageAfter(last, cut);
          !page.isEmpty();
          page = pageAfter(last, cut)) {
        if (!uploads.ensure(page, isAbsent, onLoss)) {
          return Optional.empty();
        }
        last = page.getLast().number();
      }
      long session = new ReplicaTable(catalog).sessionOf(cut.position().sequence());
      return Optional.of(
          writeSnapshot(
              cut.state(), new ReplicaState(cut.position(), session, last, millis), bucket, env));
    }
  }

  private List<ContainerRecord> pageAfter(long number, Catalog.Cut cut) throws IOException {
    return cut.state().containers(Store.ACTIVE_TIER, number, catalog.recordsPerPage());
  }

  /** Uploads a view of the catalog. It counts only once a head names it. */
  static ReplicaHead.Snapshot writeSnapshot(
      CatalogSnapshot view, ReplicaState state, ReplicaBucket bucket, Environment env)
      throws IOException {
    long id = env.random().nextLong();
    AtomicInteger parts = new AtomicInteger();
    AtomicLong bytes = new AtomicLong();
    view.forEachPageOfEntries(
        env.settings().containerBytes(),
        page -> bytes.addAndGet(bucket.writePart(id, parts.getAndIncrement(), page)));
    return new ReplicaHead.Snapshot(id, parts.get(), bytes.get(), state);
  }
}
