package io.tiersift.engine.internal.catalog;

import static java.util.Objects.requireNonNull;

import io.tiersift.api.engine.ListedVersion;
import io.tiersift.api.engine.Names;
import io.tiersift.api.engine.ObjectId;
import io.tiersift.api.engine.VersionInfo;
import io.tiersift.engine.ObjectInfo;
import io.tiersift.engine.StoreException;
import io.tiersift.format.version.ObjectLock;
import io.tiersift.format.version.Version;
import io.tiersift.io.task.IoConsumer;
import java.io.IOException;
import java.time.Instant;
import java.time.InstantSource;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.UnaryOperator;
import org.jspecify.annotations.Nullable;

/** Lists the versions of objects, and changes what only versions have. */
public record Versions(Catalog catalog, InstantSource clock) {
  /**
   * A version or a delete marker, with what the rules of age need to know of its neighbours.
   *
   * @param replaced when it stopped being the latest; null if it still is
   * @param newerOld how many old versions of its name are newer
   */
  public record Aged(ObjectRecord object, @Nullable Instant replaced, int newerOld) {
    public static Aged ofCurrent(ObjectRecord object) {
      return new Aged(object, null, 0);
    }
  }

  /** What came of expiring some records. Those that had changed meanwhile are in neither part. */
  public record Expiry(List<ObjectId> removed, long locked) {}

  /** See {@link VersionOperations#list}. */
  public List<ListedVersion> list(
      String prefix, String afterName, @Nullable String afterVersion, int limit)
      throws IOException {
    List<ListedVersion> page = new ArrayList<>();
    Map<String, LockRules> locks = new HashMap<>();
    try (CatalogSnapshot now = catalog.snapshot()) {
      int pageSize = Math.clamp(limit, 1, catalog.recordsPerPage());
      VersionScan scan = new VersionScan(now, prefix, afterName, afterVersion, pageSize);
      ObjectRecord object;
      while (page.size() < limit && (object = scan.next()) != null) {
        boolean isLatest =
            page.isEmpty()
                ? new VersionStack(now, object.name()).isLatest(object)
                : object.version().replaced() == null
                    && !object.name().equals(page.getLast().info().name());
        String bucket = object.id().bucket();
        if (!locks.containsKey(bucket)) {
          locks.put(bucket, locksOf(bucket));
        }
        VersionInfo info = describe(object, isLatest, requireNonNull(locks.get(bucket)));
        page.add(new ListedVersion(info, object.content().attributes()));
      }
    }
    return page;
  }

  /** See {@link VersionOperations#find}. */
  public Optional<VersionInfo> find(ObjectId id) throws IOException {
    try (CatalogSnapshot now = catalog.snapshot()) {
      VersionStack stack = new VersionStack(now, id.name());
      ObjectRecord found = id.version() == null ? stack.newest() : stack.find(id.version());
      return found == null
          ? Optional.empty()
          : Optional.of(describe(found, stack.isLatest(found), locksOf(id.bucket())));
    }
  }

  private LockRules locksOf(String bucket) throws IOException {
    return new LockRules(catalog, new Buckets(catalog, clock).findOrPlain(bucket), clock.instant());
  }

  private static VersionInfo describe(ObjectRecord object, boolean isLatest, LockRules locks) {
    ObjectInfo info = object.info();
    Version.Replaced replaced = object.version().replaced();
    return new VersionInfo(
        info.name(),
        object.version().id(),
        isLatest,
        object.isDeleteMarker(),
        info.sizeBytes(),
        info.tier(),
        info.modified(),
        info.etag(),
        replaced == null ? null : Instant.ofEpochMilli(replaced.millis()),
        locks.lockedUntil(object).orElse(null),
        object.version().lock().isHeld());
  }

  /** Changes a version's locks, as far as they allow that, and returns its new record. */
  public ObjectRecord relock(
      ObjectId id, UnaryOperator<ObjectLock> change, boolean bypassesGovernance)
      throws IOException {
    return catalog.transactForUser(
        transaction -> {
          StackEdit edit = new StackEdit(transaction, id, clock);
          ObjectRecord before = edit.stack().get(id);
          ObjectLock lock = change.apply(before.version().lock());
          edit.locks().requireRelockable(before, lock, bypassesGovernance);
          ObjectRecord after = before.withVersion(before.version().withLock(lock));
          transaction.objects().put(after);
          return after;
        });
  }

  /**
   * See {@link VersionOperations#undelete}. Removing the delete marker would do it too, but would
   * falsify what the bucket was in between.
   */
  public List<ObjectInfo> undelete(List<ObjectId> objects) throws IOException {
    return catalog.transactForUser(
        transaction -> {
          List<ObjectInfo> restored = new ArrayList<>();
          for (ObjectId id : new LinkedHashSet<>(objects)) {
            Names.requireObjectName(id.name());
            StackEdit edit = new StackEdit(transaction, id, clock);
            ObjectRecord source =
                id.version() == null ? lastBeforeDeletion(id, edit.stack()) : edit.stack().get(id);
            LockRules.requireNotInReadOnlyUnit(catalog, source);
            restored.add(
                source.version().isCurrent()
                    ? source.info()
                    : edit.write(source.root(), source.tier(), Namespace.optionsOfCopy(source))
                        .info());
          }
          return restored;
        });
  }

  private static ObjectRecord lastBeforeDeletion(ObjectId id, VersionStack stack)
      throws IOException {
    if (stack.current() != null) {
      throw new StoreException(
          StoreException.Kind.CONFLICT,
          id + " is not deleted; to go back to an old version, name that with --version");
    }
    ObjectRecord last = stack.newestInHistory(old -> !old.isDeleteMarker());
    if (last == null) {
      throw new StoreException(
          StoreException.Kind.NOT_FOUND, id + " has no old version; ls --versions lists them");
    }
    return last;
  }

  /** Visits the old versions and delete markers under a prefix, in pages. */
  public void forEachPageOfHistory(String prefix, IoConsumer<List<Aged>> visitor)
      throws IOException {
    Aged newer = null;
    for (String after = ""; ; ) {
      List<Aged> page = new ArrayList<>();
      try (CatalogSnapshot now = catalog.snapshot()) {
        for (ObjectRecord old :
            now.entries(EntryNames.historyUnder(prefix), after, catalog.recordsPerPage())) {
          newer =
              aged(old, newer != null && newer.object().id().equals(old.id()) ? newer : null, now);
          page.add(newer);
        }
      }
      if (page.isEmpty()) {
        return;
      }
      visitor.accept(page);
      after = page.getLast().object().entry();
    }
  }

  private static Aged aged(ObjectRecord old, @Nullable Aged newer, CatalogSnapshot now)
      throws IOException {
    int newerOld = newer == null ? 0 : newer.newerOld() + (newer.object().isDeleteMarker() ? 0 : 1);
    Version.Replaced replaced = old.version().replaced();
    if (replaced != null) {
      return new Aged(old, Instant.ofEpochMilli(replaced.millis()), newerOld);
    }
    ObjectRecord successor = newer != null ? newer.object() : now.at(old.name());
    return new Aged(old, successor == null ? null : successor.modified(), newerOld);
  }

  /**
   * Removes old versions and delete markers, given in the order of the history. It passes over one
   * that has changed or is locked, and over a delete marker whose going would uncover a version.
   */
  public Expiry expire(List<ObjectRecord> due) throws IOException {
    return catalog.transactForUser(
        transaction -> {
          List<ObjectId> removed = new ArrayList<>();
          long locked = 0;
          for (ObjectRecord old : due.reversed()) {
            StackEdit edit = new StackEdit(transaction, old.id(), clock);
            VersionStack stack = edit.stack();
            if (!old.equals(transaction.objects().at(old.entry()))
                || (stack.isLatest(old) && stack.under(old) != null)) {
              continue;
            }
            try {
              edit.remove(old, false);
              removed.add(old.versionId());
            } catch (StoreException refusal) {
              // An incomplete catalog may have lost a lock.
              if (refusal.kind() != StoreException.Kind.LOCKED && catalog.isComplete()) {
                throw refusal;
              }
              locked += old.isDeleteMarker() ? 0 : 1;
            }
          }
          return new Expiry(removed, locked);
        });
  }
}
