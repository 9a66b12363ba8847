package io.tiersift.files.backup;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.tiersift.api.engine.BackupStore;
import io.tiersift.api.engine.LatestBackup;
import io.tiersift.api.engine.ReusingWriter;
import io.tiersift.api.engine.Revision;
import io.tiersift.engine.ObjectInfo;
import io.tiersift.engine.Progress;
import io.tiersift.engine.PutReport;
import io.tiersift.engine.Store;
import io.tiersift.engine.StoreException;
import io.tiersift.files.posix.FileHandle;
import io.tiersift.files.posix.Status;
import io.tiersift.files.work.FileThreadPool;
import io.tiersift.files.work.Warnings;
import io.tiersift.format.Fingerprinter;
import java.io.IOException;
import java.time.InstantSource;
import org.jspecify.annotations.Nullable;

/**
 * Stores a folder as one tar file. It reuses the unchanged files of the folder's last backup, if
 * that backup is available.
 */
public final class Backup {
  /**
   * What a backup did.
   *
   * @param readFiles how many files it read
   * @param unchangedFiles how many it took from the last backup
   */
  public record Report(PutReport put, long entries, long readFiles, long unchangedFiles) {}

  private final BackupStore store;
  private final FileHandle root;
  private final String name;
  private final BackupOptions options;
  private final Warnings warnings;
  private final Progress progress;
  private final InstantSource clock;

  /**
   * Prepares a backup of the folder {@code root}, which the caller remains responsible for closing.
   */
  public Backup(
      BackupStore store,
      FileHandle root,
      String name,
      BackupOptions options,
      Warnings warnings,
      Progress progress,
      InstantSource clock) {
    this.store = store;
    this.root = root;
    this.name = name;
    this.options = options;
    this.warnings = warnings;
    this.progress = progress;
    this.clock = clock;
  }

  public Report run() throws IOException {
    String source = sourceOf(root.self().status());
    Revision base = options.force() ? null : baseOf(source);
    if (base != null) {
      try {
        return attempt(source, base);
      } catch (StoreException e) {
        if (!mayBeDueTo(base, e)) {
          throw e;
        }
        if (e.kind() == StoreException.Kind.DAMAGED) {
          warnings.add(
              "all files were read again, because the last backup is damaged: " + e.getMessage());
        }
      }
    }
    return attempt(source, null);
  }

  private boolean mayBeDueTo(Revision base, StoreException failure) throws StoreException {
    return switch (failure.kind()) {
      case DAMAGED -> true;
      case NOT_FOUND, CONFLICT, INVALID -> find(base.info().name(), base.info().etag()) == null;
      default -> false;
    };
  }

  /**
   * Returns the id under which a folder's latest backup is noted. It is a hash of the folder's
   * inode and creation time, so the folder may be mounted anywhere. A false match is harmless,
   * since each file is checked by itself.
   */
  private static String sourceOf(Status folder) {
    byte[] identity = (folder.id().inode() + " " + folder.born()).getBytes(UTF_8);
    return new Fingerprinter().of(0, identity, 0, identity.length).toString();
  }

  /**
   * Returns the backup to build on, or null if there is none. A backup in a cloud unit is of no
   * use: the active tier may lack its chunks, and fetching those would cost egress.
   */
  private @Nullable Revision baseOf(String source) throws StoreException {
    try {
      LatestBackup latest =
          store.latestOf(name.substring(0, Math.max(0, name.indexOf('/'))), source).orElse(null);
      Revision base = latest == null ? null : find(latest.name(), latest.etag());
      return base != null && base.info().tier().equals(Store.ACTIVE_TIER) ? base : null;
    } catch (StoreException e) {
      if (e.kind() == StoreException.Kind.DENIED) {
        return null;
      }
      throw e;
    }
  }

  private @Nullable Revision find(String object, String etag) throws StoreException {
    try {
      Revision revision = Revision.of(store, object);
      return revision.info().etag().equals(etag) ? revision : null;
    } catch (StoreException e) {
      if (e.kind() == StoreException.Kind.NOT_FOUND) {
        return null;
      }
      throw e;
    }
  }

  private Report attempt(String source, @Nullable Revision base) throws IOException {
    EntryPacker packer = new EntryPacker(warnings, clock);
    FileThreadPool pool = new FileThreadPool(FileThreadPool.SIZE);
    try (ReusingWriter writer = store.create(name);
        FolderWalk walk = new FolderWalk(root, options, pool, warnings);
        pool) {
      PreviousBackup previous = base == null ? null : new PreviousBackup(base, pool);
      TarStream stream = new TarStream(writer, base, progress);
      BatchPacker batches = new BatchPacker(stream, packer, previous, pool);
      walk.run(batches);
      batches.finish();
      PutReport put = stream.commit();
      if (!packer.hasFalseStamp()) {
        note(source, put.object());
      }
      return new Report(put, stream.entries(), packer.readFiles(), stream.reusedFiles());
    }
  }

  private void note(String source, ObjectInfo object) {
    try {
      store.noteLatest(source, new LatestBackup(object.name(), object.etag()));
    } catch (StoreException e) {
      // The backup is stored. The next one builds on an older one, or reads every file.
    }
  }
}
