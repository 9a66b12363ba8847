package io.tiersift.engine.internal.catalog;

import io.tiersift.api.engine.ObjectId;
import io.tiersift.api.engine.WriteOptions;
import io.tiersift.format.Reference;
import io.tiersift.format.journal.ObjectContent;
import io.tiersift.format.version.ObjectLock;
import io.tiersift.format.version.Version;
import io.tiersift.format.version.Versioning;
import java.io.IOException;
import java.time.InstantSource;
import org.jspecify.annotations.Nullable;

/**
 * Changes the versions of one name within a transaction, by S3's rules. Each method asks the {@link
 * LockRules} first, so a refusal leaves the transaction as it was.
 */
final class StackEdit {
  private final ObjectEdits edits;
  private final ObjectId id;
  private final VersionStack stack;
  private final LockRules locks;
  private final Versioning versioning;
  private final long nowMillis;

  StackEdit(Catalog.Transaction transaction, ObjectId id, InstantSource clock) throws IOException {
    Catalog catalog = transaction.catalog();
    BucketRecord bucket = new Buckets(catalog, clock).findOrPlain(id.bucket());
    edits = transaction.objects();
    this.id = id.withVersion(null);
    stack = edits.stackOf(id);
    locks = new LockRules(catalog, bucket, clock.instant());
    versioning = bucket.settings().versioning();
    nowMillis = locks.now().toEpochMilli();
  }

  VersionStack stack() {
    return stack;
  }

  LockRules locks() {
    return locks;
  }

  /** Makes a tree the current version. */
  ObjectRecord write(Reference root, String tier, WriteOptions options) throws IOException {
    ObjectLock lock = locks.lockOfNew(id, options.lock());
    ObjectRecord displaced = admitNewVersion();
    Version version =
        versioning == Versioning.OFF
            ? Version.PLAIN
            : new Version(newStamp(), versioning == Versioning.SUSPENDED, false, null, lock);
    ObjectRecord object =
        new ObjectRecord(
                id, new ObjectContent(root, nowMillis, options.attributes(), version), tier)
            .wanting(options.wantedTier());
    push(object, displaced);
    return object;
  }

  /**
   * Deletes the name. Returns the new delete marker, or in a bucket without versioning the object
   * that was removed, if there was one.
   */
  @Nullable ObjectRecord delete() throws IOException {
    ObjectRecord displaced = admitNewVersion();
    if (versioning == Versioning.OFF) {
      if (displaced != null) {
        edits.remove(displaced);
      }
      return displaced;
    }
    ObjectRecord marker =
        ObjectRecord.deleteMarker(id, newStamp(), versioning == Versioning.SUSPENDED, nowMillis);
    push(marker, displaced);
    return marker;
  }

  /** Removes a version or a delete marker for good. If it was the latest, the next takes over. */
  void remove(ObjectRecord object, boolean bypassesGovernance) throws IOException {
    locks.requireRemovable(object, stack, bypassesGovernance);
    ObjectRecord heir =
        versioning != Versioning.OFF && stack.isLatest(object) ? stack.under(object) : null;
    drop(object);
    if (heir != null && !heir.isDeleteMarker()) {
      edits.replace(heir, heir.reinstated());
      edits.noteHistoryLost(id.bucket(), nowMillis);
    }
  }

  private @Nullable ObjectRecord admitNewVersion() throws IOException {
    return admitNewVersion(id, stack, locks);
  }

  /** Throws unless a name may get a new version now. Returns what that would remove for good. */
  static @Nullable ObjectRecord admitNewVersion(ObjectId id, VersionStack stack, LockRules locks)
      throws IOException {
    Buckets.requireFinished(id.bucket(), locks.bucket());
    ObjectRecord current = stack.current();
    if (current != null) {
      locks.requireReplaceable(current);
    }
    ObjectRecord displaced =
        switch (locks.bucket().settings().versioning()) {
          case OFF -> current;
          case SUSPENDED -> stack.find(Version.NULL_ID);
          case ENABLED -> null;
        };
    if (displaced != null) {
      locks.requireRemovable(displaced, stack, false);
    }
    return displaced;
  }

  private void push(ObjectRecord newest, @Nullable ObjectRecord displaced) throws IOException {
    if (displaced != null) {
      drop(displaced);
    }
    ObjectRecord current = stack.current();
    if (current != null) {
      edits.replace(current, current.replacedBy(newest));
    }
    edits.put(newest);
  }

  private void drop(ObjectRecord object) {
    edits.remove(object);
    if (versioning != Versioning.OFF && !object.isDeleteMarker()) {
      Version.Replaced replaced = object.version().replaced();
      edits.noteHistoryLost(id.bucket(), replaced == null ? nowMillis : replaced.millis());
    }
  }

  /** Returns the stamp of the next version. */
  private long newStamp() throws IOException {
    ObjectRecord current = stack.current();
    if (current != null
        && current.version().stamp() == 0
        && stack.newestInHistory(_ -> true) != null) {
      // It was written without versioning, while a recovery was bringing in older versions.
      edits.put(current.withVersion(current.version().withStamp(edits.newStamp(nowMillis))));
    }
    return edits.newStamp(nowMillis);
  }
}
