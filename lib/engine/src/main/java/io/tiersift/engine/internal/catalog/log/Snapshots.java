package io.tiersift.engine.internal.catalog.log;

import io.tiersift.api.engine.StoreEvent;
import io.tiersift.engine.StoreException;
import io.tiersift.engine.internal.env.DiskReserve;
import io.tiersift.engine.internal.env.Environment;
import io.tiersift.engine.internal.env.Failures;
import io.tiersift.engine.internal.env.KeyValueStore;
import io.tiersift.io.disk.DiskErrors;
import io.tiersift.io.task.IoRunnable;
import java.io.IOException;
import java.nio.file.Path;
import java.util.OptionalLong;
import java.util.concurrent.Semaphore;
import java.util.concurrent.atomic.AtomicLong;
import org.jspecify.annotations.Nullable;

/**
 * Replaces the log's old files by a snapshot, once its segments outweigh the last one. So the log
 * takes at most three times the catalog's size, and snapshots add a constant factor to the cost of
 * a transaction.
 */
final class Snapshots {
  /**
   * The state at which a new segment starts.
   *
   * @param state a cursor over the database in that state
   */
  record Cut(long segment, LogPosition position, KeyValueStore.Cursor state) {}

  private final LoggedMap map;
  private final LogFiles files;
  private final DiskReserve reserve;
  private final Environment env;
  // Held while a snapshot is written or the whole log is read, since a snapshot deletes the files
  // that such a read needs.
  private final Semaphore snapshotLock = new Semaphore(1);
  private final AtomicLong bytesUntilDue = new AtomicLong();
  private volatile @Nullable String damage;

  Snapshots(LoggedMap map, LogFiles files, DiskReserve reserve) {
    this.map = map;
    this.files = files;
    this.reserve = reserve;
    env = files.env();
  }

  /** Works out from the sizes of the files when the next snapshot is due. */
  void schedule() throws IOException {
    LogFiles.Listing listing = files.list();
    long left =
        Math.max(files.segmentBytes(), files.sizeOf(files.snapshot(listing.snapshot().orElse(0))));
    for (long segment : listing.segments()) {
      left -= files.sizeOf(files.segment(segment));
    }
    bytesUntilDue.set(listing.isUnbroken() ? left : 0);
  }

  void countLogged(long bytes) {
    bytesUntilDue.addAndGet(-bytes);
  }

  /** Says that the log no longer leads to the current state, which makes a snapshot due. */
  void noteGap(@Nullable String why) {
    bytesUntilDue.set(0);
    if (why != null) {
      damage = why;
      env.events().report(StoreEvent.Kind.DAMAGE_FOUND, "the catalog's log is damaged: " + why);
    }
  }

  void startIfDue() {
    if (bytesUntilDue.get() <= 0 && snapshotLock.tryAcquire()) {
      env.io()
          .execute(
              () -> {
                try {
                  write();
                } finally {
                  snapshotLock.release();
                }
              });
    }
  }

  /** Runs work while no other snapshot is being written. */
  void withSnapshotLock(IoRunnable work) throws IOException {
    snapshotLock.acquireUninterruptibly();
    try {
      work.run();
    } finally {
      snapshotLock.release();
    }
  }

  /**
   * Writes a snapshot. The caller holds {@code snapshotLock}. A failure is reported and not thrown,
   * since the older files stay.
   */
  void write() {
    try {
      reserve.admitBookkeeping(0);
      Cut cut = map.cut();
      Path file = files.snapshot(cut.segment());
      try (KeyValueStore.Cursor state = cut.state()) {
        SnapshotFile.write(LogFiles.partial(file), state, cut.position(), files, reserve);
        var _ = map.exclusively(() -> publish(file, cut.segment()));
      } finally {
        env.disk().delete(LogFiles.partial(file));
      }
    } catch (IOException e) {
      bytesUntilDue.set(files.segmentBytes());
      if (Failures.kindOf(e) != StoreException.Kind.FULL
          && Failures.kindOf(e) != StoreException.Kind.STOPPED) {
        env.events()
            .report(
                StoreEvent.Kind.WRITE_FAILED,
                "no snapshot of the catalog was written: " + DiskErrors.describe(e));
      }
    }
  }

  /**
   * Renames a finished snapshot into place, and deletes the files that it replaces unless the
   * catalog has a loss. The caller holds the commit lock, so that no rebuild reads the files
   * meanwhile.
   */
  private boolean publish(Path file, long number) throws IOException {
    env.disk().rename(LogFiles.partial(file), file);
    env.disk().syncDirectory(files.directory());
    schedule();
    if (damage != null) {
      env.events()
          .report(
              StoreEvent.Kind.MENDED,
              "the catalog's log was written anew from the database, because " + damage);
      damage = null;
    }
    if (map.loss().isEmpty()) {
      try {
        files.deleteBefore(number, firstWanted(number));
      } catch (IOException e) {
        env.events()
            .report(
                StoreEvent.Kind.DELETE_FAILED,
                "an old file of the catalog's log stays: " + DiskErrors.describe(e));
      }
    }
    return true;
  }

  /**
   * Returns the oldest segment that a follower of the log has yet to read. One that is so far
   * behind that a snapshot would be smaller gets no say.
   */
  private long firstWanted(long snapshot) throws IOException {
    OptionalLong followed = map.followedThrough();
    if (followed.isEmpty()) {
      return snapshot;
    }
    long maxBytes = 2 * Math.max(files.segmentBytes(), files.sizeOf(files.snapshot(snapshot)));
    return Math.min(snapshot, files.segmentAfter(followed.getAsLong(), maxBytes).orElse(snapshot));
  }
}
