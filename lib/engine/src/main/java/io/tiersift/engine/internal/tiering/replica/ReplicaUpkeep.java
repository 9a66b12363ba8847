package io.tiersift.engine.internal.tiering.replica;

import io.tiersift.engine.internal.catalog.Catalog;
import io.tiersift.engine.internal.catalog.DeleteList;
import io.tiersift.engine.internal.catalog.ReplicaTable;
import io.tiersift.engine.internal.catalog.log.LogPosition;
import io.tiersift.engine.internal.chunks.container.ContainerStore;
import io.tiersift.engine.internal.chunks.container.ListedFiles;
import io.tiersift.engine.internal.chunks.domain.Domain;
import io.tiersift.engine.internal.env.Environment;
import io.tiersift.engine.internal.gc.clean.Orphans;
import io.tiersift.format.ContainerId;
import io.tiersift.io.task.IoSupplier;
import io.tiersift.io.task.Locks;
import io.tiersift.objectstore.ObjectStore;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.atomic.AtomicLong;
import java.util.concurrent.atomic.AtomicReference;
import java.util.concurrent.locks.ReentrantLock;
import org.jspecify.annotations.Nullable;

/**
 * Deletes from a replica what no recovery needs any more, and keeps its log short. Each deletion
 * follows a write which proves that this store still owned the replica once it had chosen what to
 * delete. Safe for many threads.
 */
final class ReplicaUpkeep {
  private final ReplicaBucket bucket;
  private final Shipper shipper;
  private final ContainerUploads uploads;
  private final ObjectStore local;
  private final Catalog catalog;
  private final ReplicaTable table;
  private final Environment env;
  private final ReentrantLock deleting = new ReentrantLock();

  /** Makes the upkeep of the replica of {@code local}, the active tier's directory. */
  ReplicaUpkeep(
      ReplicaBucket bucket,
      Shipper shipper,
      ContainerUploads uploads,
      ObjectStore local,
      Catalog catalog,
      Environment env) {
    this.bucket = bucket;
    this.shipper = shipper;
    this.uploads = uploads;
    this.local = local;
    this.catalog = catalog;
    this.env = env;
    table = new ReplicaTable(catalog);
  }

  /** Runs work while nothing is deleted from the replica. */
  <T> T withoutDeletions(IoSupplier<T> work) throws IOException {
    return Locks.holding(deleting, work);
  }

  boolean isPaused() {
    return deleting.isLocked();
  }

  /** Deletes the containers that cleans have dropped, and replaces a long log by a snapshot. */
  void run() throws IOException {
    var _ =
        withoutDeletions(
            () -> {
              deleteUnlisted();
              compactIfDue();
              trimIfWanted();
              return true;
            });
  }

  private void deleteUnlisted() throws IOException {
    DeleteList list = table.deleteList();
    while (true) {
      List<ContainerId> ids =
          goneFromDisk(list.firstPage().stream().map(DeleteList.Entry::id).toList());
      if (ids.isEmpty()) {
        return;
      }
      shipper.shipThrough(catalog.loggedMap().position());
      uploads.forget(ids);
      var _ = bucket.objects().delete(ids.stream().map(ContainerId::key).toList());
      list.drop(ids);
    }
  }

  /**
   * Leaves out the files that are still on the local disk, since a repair could list them again.
   */
  private List<ContainerId> goneFromDisk(List<ContainerId> ids) throws IOException {
    List<ContainerId> gone = new ArrayList<>();
    for (ContainerId id : ids) {
      if (!ContainerStore.has(local, id)) {
        gone.add(id);
      }
    }
    return gone;
  }

  /** Lists all of the replica's files, and deletes the remains of crashes and abandoned writes. */
  void sweep(Domain active) throws IOException {
    List<ObjectStore.Entry> orphans =
        active.maintain(() -> Orphans.survey(active.writer(), bucket.objects()).orphans());
    List<String> keys = new ArrayList<>();
    List<ContainerId> ids = new ArrayList<>();
    for (ObjectStore.Entry orphan : orphans) {
      ContainerId.fromKey(orphan.key()).ifPresentOrElse(ids::add, () -> keys.add(orphan.key()));
    }
    List<ContainerId> gone = goneFromDisk(ids);
    // A repair may have listed one since the survey, and its file may have been lost since.
    ListedFiles listed = new ListedFiles(active.containers().all());
    gone.removeIf(id -> listed.numberOf(id) != ListedFiles.NONE);
    gone.forEach(id -> keys.add(id.key()));
    if (!keys.isEmpty()) {
      // A new entry shows that no successor had written any of those files.
      catalog.settle();
      shipper.shipThrough(catalog.loggedMap().position());
      uploads.forget(gone);
      var _ = withoutDeletions(() -> bucket.objects().delete(keys));
    }
  }

  /** The state that the log has reached just before an entry. */
  private record Boundary(long entry, ReplicaState state) {}

  /** Uploads a snapshot outside any turn, so that entries go on being shipped meanwhile. */
  private void compactIfDue() throws IOException {
    if (!shipper.isSnapshotDue()) {
      return;
    }
    List<Catalog.Cut> cuts = new ArrayList<>();
    AtomicReference<@Nullable Boundary> reached = new AtomicReference<>();
    try {
      shipper.withLog(
          log -> {
            cuts.add(catalog.cut());
            LogPosition wanted = cuts.getLast().position();
            if (!shipper.shipNext(log, wanted)) {
              return false;
            }
            ReplicaState end = log.end();
            if (end != null && end.position().equals(wanted)) {
              reached.set(new Boundary(log.nextEntry(), end));
            }
            return true;
          });
      Boundary boundary = reached.get();
      if (boundary != null) {
        publish(
            FullCopy.writeSnapshot(cuts.getLast().state(), boundary.state(), bucket, env),
            boundary);
      }
    } finally {
      cuts.forEach(Catalog.Cut::close);
    }
  }

  private void publish(ReplicaHead.Snapshot snapshot, Boundary boundary) throws IOException {
    shipper.withLog(
        log -> {
          ReplicaHead.Log current = log.head().log();
          // A full copy may have published a later snapshot meanwhile.
          boolean isNewest = current != null && current.firstEntry() <= boundary.entry();
          return !isNewest || log.compactTo(snapshot, boundary.entry());
        });
  }

  private void trimIfWanted() throws IOException {
    if (!shipper.wantsTrimming()) {
      return;
    }
    LogListing listing = bucket.list();
    List<String> needless = new ArrayList<>();
    shipper.withLog(
        log -> {
          if (!log.rewriteHead()) {
            return false;
          }
          log.noteTrimmed();
          ReplicaHead.Log current = log.head().log();
          if (current != null) {
            needless.addAll(listing.needlessFor(current));
          }
          return true;
        });
    var _ = bucket.objects().delete(needless);
  }

  /**
   * Has the head note where the log ends, or else only reads it. Either way this store learns of a
   * takeover, though it has nothing to ship.
   */
  void visitHead(String ownerName) throws IOException {
    AtomicLong known = new AtomicLong();
    shipper.withLog(
        log -> {
          ReplicaHead.Log before = log.head().log();
          known.set(before == null ? 0 : before.end().sequence());
          return (log.isAheadOfHead() || !log.head().ownerName().equals(ownerName))
              ? log.rewriteHead(ownerName)
              : log.isHeadUnchanged();
        });
    table.forgetSessionsBefore(known.get());
  }
}
