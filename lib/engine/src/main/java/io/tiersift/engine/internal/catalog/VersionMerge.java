package io.tiersift.engine.internal.catalog;

import io.tiersift.api.engine.ObjectId;
import io.tiersift.engine.Store;
import io.tiersift.format.version.Version;
import java.io.IOException;
import java.time.InstantSource;

/**
 * Fits the versions of a recovered unit in among those that the store has under the same names. A
 * journal knows only its own unit's versions, and may be older than another's, or come from another
 * store. So a merge never makes a current version an old one, which could expire. What has no place
 * is left to the caller, to keep under another name.
 */
record VersionMerge(ObjectEdits edits, UnitList units, UnitRecord unit, InstantSource clock) {
  /** Whether a record can be stored as it is, without touching anything of another tier. */
  boolean fits(ObjectRecord found) throws IOException {
    ObjectRecord known = edits.at(found.entry());
    return (known == null || known.tier().equals(found.tier()))
        && isInOrder(found)
        && !hasOtherNull(found);
  }

  /** Whether only the newest version would be current. */
  private boolean isInOrder(ObjectRecord found) throws IOException {
    VersionStack stack = edits.stackOf(found.id());
    long stamp = found.version().stamp();
    if (found.version().isCurrent()) {
      ObjectRecord old = stack.newestInHistory(_ -> true);
      return old == null || old.version().stamp() < stamp;
    }
    ObjectRecord current = stack.current();
    return current == null || current.version().stamp() > stamp;
  }

  private boolean hasOtherNull(ObjectRecord found) throws IOException {
    ObjectRecord first =
        found.version().isNull() ? edits.stackOf(found.id()).find(Version.NULL_ID) : null;
    return first != null && !first.entry().equals(found.entry());
  }

  /** Enters a record that does not fit as it is, and returns whether it found a way. */
  boolean reconcile(ObjectRecord found) throws IOException {
    VersionStack stack = edits.stackOf(found.id());
    ObjectRecord twin = stack.withStamp(found.version().stamp());
    if (twin != null && twin.isDeleteMarker()) {
      // An earlier recovery has put it in the place of this very version.
      edits.remove(twin);
    } else if (twin != null && isSameVersion(twin, found)) {
      joinCopies(twin, found);
      return true;
    }
    ObjectRecord entering = found;
    if (!found.version().isCurrent()) {
      ObjectRecord current = stack.current();
      if (current != null && current.version().isNull() && !isInOrder(found)) {
        // Its id does not depend on its stamp.
        long stamp = Math.max(edits.newStamp(clock.millis()), found.version().stamp() + 1);
        edits.put(current.withVersion(current.version().withStamp(stamp)));
      }
      entering = hasOtherNull(found) ? found.withVersion(found.version().withStampedId()) : found;
    }
    if (!fits(entering)) {
      return false;
    }
    edits.put(entering);
    return true;
  }

  /** Whether a version has been moved, and one journal has not heard of that. */
  private static boolean isSameVersion(ObjectRecord twin, ObjectRecord found) {
    return twin.entry().equals(found.entry())
        && !twin.tier().equals(found.tier())
        && !found.version().equals(Version.PLAIN)
        && twin.root().equals(found.root());
  }

  /** Keeps the copy that this store has in its own hands, with the locks of both. */
  private void joinCopies(ObjectRecord twin, ObjectRecord found) throws IOException {
    boolean isOwn = twin.tier().equals(Store.ACTIVE_TIER) || units.isWritable(twin.tier());
    ObjectRecord kept = isOwn || unit.readOnly() ? twin : found;
    edits.put(
        kept.withVersion(
            kept.version().withLock(twin.version().lock().and(found.version().lock()))));
  }

  /**
   * Adds a delete marker if a name's newest version is an old one, and returns whether it did. What
   * replaced it was a delete marker, which no journal has, or a version in another tier. The marker
   * gets that one's stamp, and gives way if that is recovered too.
   */
  boolean coverIfBare(ObjectId id) throws IOException {
    ObjectRecord newest = edits.stackOf(id).newest();
    Version.Replaced replaced = newest == null ? null : newest.version().replaced();
    if (newest == null || replaced == null) {
      return false;
    }
    long stamp = Math.max(replaced.byStamp(), newest.version().stamp() + 1);
    edits.put(ObjectRecord.deleteMarker(id, stamp, false, replaced.millis()));
    return true;
  }
}
