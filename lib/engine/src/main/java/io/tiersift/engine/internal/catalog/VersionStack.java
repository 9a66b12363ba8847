package io.tiersift.engine.internal.catalog;

import io.tiersift.api.engine.ObjectId;
import io.tiersift.engine.StoreException;
import io.tiersift.format.version.Version;
import java.io.IOException;
import java.util.OptionalLong;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/**
 * Finds the versions of one name. Only the newest can be current, and it is unless it is a delete
 * marker. While a unit is being recovered or forgotten, an old version may be the newest.
 */
record VersionStack(Entries entries, String name) {
  @Nullable ObjectRecord current() throws IOException {
    return EntryNames.isInHistory(name) ? null : entries.at(name);
  }

  /** Returns the newest version or delete marker. */
  @Nullable ObjectRecord newest() throws IOException {
    ObjectRecord current = current();
    return current != null ? current : newestInHistory(_ -> true);
  }

  @Nullable ObjectRecord newestInHistory(Predicate<ObjectRecord> test) throws IOException {
    return entries.newestInHistory(name, Long.MAX_VALUE, test);
  }

  /** Returns what lies directly under a version or a delete marker. */
  @Nullable ObjectRecord under(ObjectRecord newer) throws IOException {
    return entries.newestInHistory(name, newer.version().stamp(), _ -> true);
  }

  /** Whether a record is the current version, or the delete marker that stands in its place. */
  boolean isLatest(ObjectRecord object) throws IOException {
    return object.isDeleteMarker() ? object.equals(newest()) : object.version().isCurrent();
  }

  /** Finds a version or a delete marker by its id, or with null the current version. */
  @Nullable ObjectRecord find(@Nullable String id) throws IOException {
    ObjectRecord current = current();
    if (id == null || (current != null && current.version().id().equals(id))) {
      return current;
    }
    if (id.equals(Version.NULL_ID)) {
      return newestInHistory(old -> old.version().isNull());
    }
    OptionalLong stamp = Version.stampOf(id);
    ObjectRecord old = stamp.isEmpty() ? null : withStamp(stamp.getAsLong());
    return old == null || old.version().isNull() ? null : old;
  }

  @Nullable ObjectRecord withStamp(long stamp) throws IOException {
    ObjectRecord current = current();
    return current != null && current.version().stamp() == stamp
        ? current
        : entries.at(EntryNames.inHistory(name, stamp));
  }

  /** As {@link #find}, but throws if that gives nothing that could be read. */
  ObjectRecord get(ObjectId id) throws IOException {
    ObjectRecord object = find(id.version());
    if (object == null || object.isDeleteMarker()) {
      throw missing(id);
    }
    return object;
  }

  StoreException missing(ObjectId id) throws IOException {
    String message;
    if (id.version() != null) {
      message =
          find(id.version()) != null
              ? id + " is a delete marker, which has no content"
              : "there is no " + id + "; ls --versions lists them";
    } else if (newest() != null) {
      message =
          id + " has been deleted; ls --versions lists what is left, and undelete brings it back";
    } else {
      message = "there is no object named " + id + "; ls lists them";
    }
    return new StoreException(StoreException.Kind.NOT_FOUND, message);
  }
}
