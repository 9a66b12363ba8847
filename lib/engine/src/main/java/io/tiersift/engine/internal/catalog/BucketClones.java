package io.tiersift.engine.internal.catalog;

import io.tiersift.api.engine.CloneReport;
import io.tiersift.api.engine.Names;
import io.tiersift.api.engine.ObjectId;
import io.tiersift.engine.Store;
import io.tiersift.engine.StoreException;
import io.tiersift.engine.internal.env.Phases;
import io.tiersift.format.version.BucketSettings;
import io.tiersift.format.version.Version;
import io.tiersift.format.version.Versioning;
import io.tiersift.io.task.IoSupplier;
import java.io.IOException;
import java.time.Duration;
import java.time.Instant;
import java.time.InstantSource;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import org.jspecify.annotations.Nullable;

/**
 * Makes buckets that hold what another held at some instant. A clone's objects are second names of
 * the same trees. It is filled in pages, and marked as unfinished until the last has been
 * committed.
 */
public final class BucketClones {
  // Allows for a client's clock. A time further ahead is likely to be in the wrong zone.
  private static final Duration MOST_AHEAD = Duration.ofMinutes(1);

  private final Catalog catalog;
  private final InstantSource clock;
  private final Buckets buckets;
  private final Set<String> inWork = ConcurrentHashMap.newKeySet();

  public BucketClones(Catalog catalog, InstantSource clock) {
    this.catalog = catalog;
    this.clock = clock;
    buckets = new Buckets(catalog, clock);
  }

  /** See {@link BucketOperations#cloneBucket}. A clone that was broken off is begun again. */
  public CloneReport run(String from, String to, @Nullable Instant asOf, Phases phases)
      throws IOException {
    Names.requireBucketName(to);
    Buckets.requireFinished(from, buckets.get(from));
    if (asOf != null && asOf.isAfter(clock.instant().plus(MOST_AHEAD))) {
      throw new StoreException(
          StoreException.Kind.INVALID, asOf + " is in the future; it is now " + clock.instant());
    }
    return alone(
        to,
        () -> {
          begin(to);
          long gone = fill(from, to, asOf, phases);
          List<String> warnings = warningsFor(from, asOf, gone);
          Totals totals = buckets.totalsOf(to);
          catalog.changeForUser(
              transaction -> buckets.put(transaction, to, buckets.get(to), BucketSettings.PLAIN));
          return new CloneReport(
              to,
              totals.get(Totals.Figure.OBJECTS),
              totals.get(Totals.Figure.LOGICAL_BYTES),
              warnings);
        });
  }

  /** Removes an empty bucket, or an unfinished clone with all that it has got. */
  public void removeBucket(String name) throws IOException {
    var _ =
        alone(
            name,
            () -> {
              emptyIfUnfinished(name);
              buckets.remove(name);
              return true;
            });
  }

  private <T> T alone(String bucket, IoSupplier<T> work) throws IOException {
    if (!inWork.add(bucket)) {
      throw new StoreException(
          StoreException.Kind.BUSY, "bucket " + bucket + " is being cloned or removed");
    }
    try {
      return work.get();
    } finally {
      inWork.remove(bucket);
    }
  }

  private void begin(String to) throws IOException {
    catalog.reserve().admitData(0);
    emptyIfUnfinished(to);
    catalog.changeForUser(
        transaction -> {
          BucketRecord existing = buckets.find(to);
          if (existing != null && !existing.settings().isUnfinishedClone()) {
            throw new StoreException(
                StoreException.Kind.CONFLICT, "bucket " + to + " exists; a clone needs a new name");
          }
          buckets.put(transaction, to, buckets.findOrPlain(to), BucketSettings.UNFINISHED_CLONE);
        });
  }

  private void emptyIfUnfinished(String bucket) throws IOException {
    for (boolean hasMore = isUnfinished(bucket); hasMore; ) {
      hasMore =
          catalog.transact(
              transaction -> {
                catalog.requireComplete();
                try (CatalogSnapshot now = catalog.snapshot()) {
                  List<ObjectRecord> page =
                      isUnfinished(bucket)
                          ? now.objects(bucket + "/", "", catalog.recordsPerPage())
                          : List.of();
                  page.forEach(transaction.objects()::remove);
                  return !page.isEmpty();
                }
              });
    }
  }

  private boolean isUnfinished(String bucket) throws IOException {
    return buckets.findOrPlain(bucket).settings().isUnfinishedClone();
  }

  /** Copies the chosen versions, and returns how many had been removed before their turn came. */
  private long fill(String from, String to, @Nullable Instant asOf, Phases phases)
      throws IOException {
    long gone = 0;
    try (CatalogSnapshot start = catalog.snapshot()) {
      Totals totals = start.totalsOfBucket(from);
      phases.begin(
          "clone", totals.get(Totals.Figure.OBJECTS) + totals.get(Totals.Figure.DELETE_MARKERS));
      VersionScan scan = new VersionScan(start, from + "/", "", null, catalog.recordsPerPage());
      List<ObjectRecord> page = new ArrayList<>();
      String decided = "";
      for (ObjectRecord object = scan.next(); object != null; object = scan.next()) {
        if (!object.name().equals(decided) && (asOf == null || !object.modified().isAfter(asOf))) {
          decided = object.name();
          if (wasCurrent(object, asOf)) {
            page.add(object);
          }
        }
        if (page.size() == catalog.recordsPerPage()) {
          gone += copy(page, to);
          page.clear();
        }
        phases.advance(1);
      }
      return gone + copy(page, to);
    }
  }

  /** Whether a version that had been written by some time had not yet been replaced. */
  private static boolean wasCurrent(ObjectRecord object, @Nullable Instant time) {
    Version.Replaced replaced = object.version().replaced();
    return replaced == null
        ? !object.isDeleteMarker()
        : time != null && Instant.ofEpochMilli(replaced.millis()).isAfter(time);
  }

  /**
   * It needs no hold: finding a version again and naming its copy are one transaction, so a clean
   * sees at least one of the two names.
   */
  private long copy(List<ObjectRecord> chosen, String to) throws IOException {
    catalog.reserve().admitData(0);
    return catalog.transact(
        transaction -> {
          long gone = 0;
          for (ObjectRecord seen : chosen) {
            ObjectRecord source =
                transaction.objects().stackOf(seen.id()).withStamp(seen.version().stamp());
            if (source == null || !source.root().equals(seen.root())) {
              gone++;
              continue;
            }
            if (!source.tier().equals(Store.ACTIVE_TIER)) {
              // A unit that is being recovered or removed drops the names that it does not know.
              var _ = new UnitList(catalog).get(source.tier());
            }
            ObjectId id = new ObjectId(to, seen.id().key());
            transaction
                .objects()
                .put(
                    new ObjectRecord(id, seen.content().withVersion(Version.PLAIN), source.tier())
                        .wanting(source.wantedTier()));
          }
          return gone;
        });
  }

  private List<String> warningsFor(String from, @Nullable Instant asOf, long gone)
      throws IOException {
    List<String> warnings = new ArrayList<>();
    BucketRecord source = buckets.findOrPlain(from);
    Instant wholeFrom = Instant.ofEpochMilli(source.historyFromMillis());
    if (asOf != null && source.settings().versioning() == Versioning.OFF) {
      warnings.add(
          "bucket %s keeps no old versions, so the clone lacks whatever was overwritten or deleted after %s"
              .formatted(from, asOf));
    } else if (asOf != null && asOf.isBefore(wholeFrom)) {
      warnings.add(
          "bucket %s has all its versions only from %s on, so the clone may lack objects of %s"
              .formatted(from, wholeFrom, asOf));
    }
    if (gone > 0) {
      warnings.add("the clone lacks objects that were removed for good while it was made: " + gone);
    }
    return warnings;
  }
}
