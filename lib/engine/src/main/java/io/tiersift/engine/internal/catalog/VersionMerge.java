package io.tiersift.engine.internal.catalog;

import io.tiersift.api.engine.ObjectId;
import io.tiersift.format.version.Version;
import java.io.IOException;
import java.time.InstantSource;
import org.jspecify.annotations.Nullable;

/**
 * Fits the versions of a recovered unit in among those that the store has under the same names. A
 * journal knows only its own unit's versions, and may be older than another's.
 */
record VersionMerge(ObjectEdits edits, InstantSource clock) {
  /** Whether a record can be stored as it is, without touching anything of another tier. */
  boolean fits(ObjectRecord found) throws IOException {
    ObjectRecord known = edits.at(found.entry());
    if (known != null && !known.tier().equals(found.tier())) {
      return false;
    }
    VersionStack stack = edits.stackOf(found.id());
    long stamp = found.version().stamp();
    if (found.version().isCurrent()) {
      ObjectRecord old = stack.newestInHistory(_ -> true);
      return old == null || old.version().stamp() < stamp;
    }
    ObjectRecord current = stack.current();
    return current == null || current.version().stamp() > stamp;
  }

  /**
   * Enters a record. If a different object has its place, which happens between objects that were
   * written without versioning, it returns that one and changes nothing.
   */
  @Nullable ObjectRecord enter(ObjectRecord found) throws IOException {
    if (fits(found)) {
      edits.put(found);
      return null;
    }
    VersionStack stack = edits.stackOf(found.id());
    ObjectRecord twin = stack.withStamp(found.version().stamp());
    if (twin == null || twin.isDeleteMarker() || twin.tier().equals(found.tier())) {
      if (twin != null) {
        edits.remove(twin);
      }
      insert(found, stack);
      return null;
    }
    boolean arePlain =
        found.version().equals(Version.PLAIN) && twin.version().equals(Version.PLAIN);
    if (arePlain || !twin.root().equals(found.root())) {
      return twin;
    }
    // The version was moved, and one journal has not heard of that.
    edits.put(
        twin.withVersion(
            twin.version().withLock(twin.version().lock().and(found.version().lock()))));
    return null;
  }

  private void insert(ObjectRecord found, VersionStack stack) throws IOException {
    ObjectRecord current = stack.current();
    if (current != null
        && current.version().stamp() == 0
        && current.modified().isAfter(found.modified())) {
      // It was written without versioning, after the unit's versions.
      long stamp = Math.max(edits.newStamp(clock.millis()), found.version().stamp() + 1);
      edits.put(current.withVersion(current.version().withStamp(stamp)));
    }
    ObjectRecord newest = stack.newest();
    if (newest != null && newest.version().stamp() > found.version().stamp()) {
      edits.put(found.version().isCurrent() ? found.replacedBy(newest) : found);
      return;
    }
    if (current != null) {
      edits.replace(current, current.replacedBy(found));
    }
    edits.put(found);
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
