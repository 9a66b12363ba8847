package io.tiersift.engine.internal.catalog;

import io.tiersift.api.engine.ObjectId;
import io.tiersift.api.retention.RetentionLock;
import io.tiersift.engine.Store;
import io.tiersift.engine.StoreException;
import io.tiersift.format.version.DefaultRetention;
import io.tiersift.format.version.ObjectLock;
import io.tiersift.format.version.Retention;
import io.tiersift.format.version.Version;
import java.io.IOException;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Locale;
import java.util.Optional;

/**
 * Decides whether a version may be replaced or removed, in one bucket at one instant. Every kind of
 * lock is judged here: the bucket's retention lock and its protection, the version's own retention
 * and legal hold, and a unit that is read-only.
 */
record LockRules(Catalog catalog, BucketRecord bucket, Instant now) {
  /** A lock that keeps a version now, with the words that say so. */
  private record Keeper(String state, Instant until) {}

  /**
   * Throws unless a current version may be overwritten or deleted, even if it then stays as an old
   * one.
   */
  void requireReplaceable(ObjectRecord current) throws IOException {
    requireChangeable(current);
    Optional<Instant> until = retentionLockOf(current);
    if (until.isPresent()) {
      throw locked(
          current,
          "is under a retention lock, and cannot be removed or overwritten until " + until.get());
    }
  }

  /** Throws unless a version or a delete marker may be removed for good. */
  void requireRemovable(ObjectRecord object, VersionStack stack, boolean bypassesGovernance)
      throws IOException {
    requireChangeable(object);
    if (object.isDeleteMarker()) {
      // Without it, a clone of a time after the deletion would get the version under it.
      if (bucket.settings().isProtected() && stack.under(object) != null) {
        throw locked(
            object, "is a delete marker in a protected bucket, and stays as long as what it hides");
      }
      return;
    }
    if (object.version().lock().isHeld()) {
      throw locked(object, "is under a legal hold, and cannot be removed until that is lifted");
    }
    Optional<Keeper> keeper = longestKeeperOf(object, bypassesGovernance);
    if (keeper.isPresent()) {
      throw locked(
          object, keeper.get().state() + ", and cannot be removed before " + keeper.get().until());
    }
  }

  /** Returns the earliest time at which a version could be removed, unless that is now. */
  Optional<Instant> lockedUntil(ObjectRecord object) {
    return object.isDeleteMarker()
        ? Optional.empty()
        : longestKeeperOf(object, false).map(Keeper::until);
  }

  private Optional<Keeper> longestKeeperOf(ObjectRecord object, boolean bypassesGovernance) {
    List<Keeper> keepers = new ArrayList<>();
    retentionLockOf(object)
        .ifPresent(until -> keepers.add(new Keeper("is under a retention lock", until)));
    if (bucket.settings().isProtected()) {
      Version.Replaced replaced = object.version().replaced();
      Instant until =
          bucket.protectsUntil(replaced == null ? now.toEpochMilli() : replaced.millis());
      if (replaced == null || now.isBefore(until)) {
        keepers.add(new Keeper("is in a protected bucket", until));
      }
    }
    Retention own = object.version().lock().retention();
    if (own != null && own.binds(now, bypassesGovernance)) {
      keepers.add(new Keeper(stateUnder(own), own.until()));
    }
    return keepers.stream().max(Comparator.comparing(Keeper::until));
  }

  private Optional<Instant> retentionLockOf(ObjectRecord object) {
    return new RetentionLock(bucket.settings().retentionLock()).lockedUntil(object.modified(), now);
  }

  /** Throws unless a version's locks may become these. */
  void requireRelockable(ObjectRecord object, ObjectLock wanted, boolean bypassesGovernance)
      throws IOException {
    requireObjectLock(object.id());
    // A lost transaction may have set a longer retention.
    catalog.requireComplete("the lock of " + object.label() + " was not changed: ");
    requireNotInReadOnlyUnit(catalog, object);
    Retention own = object.version().lock().retention();
    if (own != null
        && own.binds(now, bypassesGovernance)
        && !own.isExtendedBy(wanted.retention())) {
      throw locked(
          object, stateUnder(own) + " until " + own.until() + ", which can only be extended");
    }
  }

  /** Returns the locks of a new version, given those that its writer has asked for. */
  ObjectLock lockOfNew(ObjectId id, ObjectLock asked) throws StoreException {
    if (!asked.equals(ObjectLock.NONE)) {
      requireObjectLock(id);
    }
    DefaultRetention rule = bucket.settings().defaultRetention();
    return asked.retention() != null || rule == null
        ? asked
        : asked.withRetention(rule.from(Instant.ofEpochMilli(now.toEpochMilli())));
  }

  private void requireObjectLock(ObjectId id) throws StoreException {
    if (!bucket.settings().hasObjectLock()) {
      throw new StoreException(
          StoreException.Kind.INVALID, "bucket " + id.bucket() + " has no Object Lock");
    }
  }

  private void requireChangeable(ObjectRecord object) throws IOException {
    // A lost transaction may have set a lock.
    catalog.requireComplete(object.label() + " was not removed or overwritten: ");
    requireNotInReadOnlyUnit(catalog, object);
  }

  static void requireNotInReadOnlyUnit(Catalog catalog, ObjectRecord object) throws IOException {
    UnitList units = new UnitList(catalog);
    String tier = object.tier();
    if (!object.isDeleteMarker() && !tier.equals(Store.ACTIVE_TIER) && !units.isWritable(tier)) {
      throw locked(object, "is in unit %s, which %s".formatted(tier, units.whyNotWritable(tier)));
    }
  }

  private static String stateUnder(Retention retention) {
    return "is under " + retention.mode().name().toLowerCase(Locale.ROOT) + " retention";
  }

  private static StoreException locked(ObjectRecord object, String why) {
    return new StoreException(StoreException.Kind.LOCKED, object.label() + " " + why);
  }
}
