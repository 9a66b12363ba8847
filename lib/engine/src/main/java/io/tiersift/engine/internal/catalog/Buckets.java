package io.tiersift.engine.internal.catalog;

import io.tiersift.api.engine.BucketInfo;
import io.tiersift.api.engine.Names;
import io.tiersift.api.retention.RetentionLock;
import io.tiersift.engine.StoreException;
import io.tiersift.format.ByteReader;
import io.tiersift.format.ByteWriter;
import io.tiersift.format.FormatException;
import io.tiersift.format.journal.JournalEntry;
import java.io.IOException;
import java.time.Duration;
import java.time.Instant;
import java.time.InstantSource;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** The buckets of the namespace, and their retention locks. */
public final class Buckets {
  private record Bucket(long createdMillis, long lockMillis) {
    BucketInfo named(String name) {
      return new BucketInfo(
          name, Instant.ofEpochMilli(createdMillis), Duration.ofMillis(lockMillis));
    }
  }

  private static final Duration LONGEST_LOCK = Duration.ofDays(36_525);

  private final Catalog catalog;
  private final InstantSource clock;

  public Buckets(Catalog catalog, InstantSource clock) {
    this.catalog = catalog;
    this.clock = clock;
  }

  public RetentionLock retentionLock(String bucket) throws IOException {
    Bucket found = find(bucket);
    return found == null
        ? RetentionLock.NONE
        : new RetentionLock(Duration.ofMillis(found.lockMillis()));
  }

  public List<BucketInfo> all() throws IOException {
    List<BucketInfo> all = new ArrayList<>();
    try (CatalogSnapshot now = catalog.snapshot()) {
      now.forEach(
          CatalogKeys.bucket(""),
          (key, value) -> all.add(read(value).named(CatalogKeys.textOf(key))));
    }
    return all;
  }

  public Optional<BucketInfo> describe(String name) throws IOException {
    return Optional.ofNullable(find(name)).map(bucket -> bucket.named(name));
  }

  /** Returns how many objects a bucket has, and their logical size. */
  public Totals totalsOf(String name) throws IOException {
    try (CatalogSnapshot now = catalog.snapshot()) {
      return now.totalsOfBucket(name);
    }
  }

  public void create(String name) throws IOException {
    Names.requireBucketName(name);
    catalog.changeForUser(transaction -> ensure(transaction, name, 0));
  }

  public void remove(String name) throws IOException {
    catalog.changeForUser(
        transaction -> {
          require(name);
          try (CatalogSnapshot now = catalog.snapshot()) {
            if (!now.keys(CatalogKeys.object(name + "/"), 1).isEmpty()
                || !now.keys(CatalogKeys.multipart(name + "/"), 1).isEmpty()) {
              throw new StoreException(
                  StoreException.Kind.CONFLICT,
                  "bucket " + name + " still holds objects or open uploads");
            }
          }
          if (retentionLock(name).period().isPositive()) {
            throw new StoreException(
                StoreException.Kind.LOCKED,
                "bucket " + name + " has a retention lock, which removing it would end");
          }
          transaction.delete(CatalogKeys.bucket(name));
        });
  }

  void require(String name) throws IOException {
    if (find(name) == null) {
      throw new StoreException(StoreException.Kind.NOT_FOUND, "there is no bucket named " + name);
    }
  }

  /**
   * Sets or lengthens a bucket's retention lock, and creates the bucket if it is missing. The lock
   * is queued for every unit's journal, so that a recovery keeps it.
   */
  public void lock(String bucket, Duration period) throws IOException {
    Names.requireBucketName(bucket);
    if (period.isNegative() || period.compareTo(LONGEST_LOCK) > 0) {
      throw new StoreException(
          StoreException.Kind.INVALID, "a retention lock lasts from zero to 100 years");
    }
    catalog.changeForUser(
        transaction -> {
          Duration current = retentionLock(bucket).period();
          if (period.toMillis() < current.toMillis()) {
            throw new StoreException(
                StoreException.Kind.LOCKED,
                "the retention lock of bucket %s is %s, and can only be lengthened"
                    .formatted(bucket, inWords(current)));
          }
          ensure(transaction, bucket, period.toMillis());
        });
  }

  /** Creates a bucket if it is missing, and makes its lock at least this long. */
  void ensure(Catalog.Transaction transaction, String name, long lockMillis) throws IOException {
    Bucket found = find(name);
    if (found == null || found.lockMillis() < lockMillis) {
      long created = found == null ? clock.millis() : found.createdMillis();
      transaction.put(CatalogKeys.bucket(name), new ByteWriter().int64(created).number(lockMillis));
      if (lockMillis > 0) {
        for (UnitRecord unit : new UnitList(catalog).all()) {
          transaction.queueForJournal(unit.name(), new JournalEntry.BucketLocked(name, lockMillis));
        }
      }
    }
  }

  /** Returns when an object's retention lock ends, if it is locked now. */
  Optional<Instant> lockedUntil(ObjectRecord object) throws IOException {
    return retentionLock(object.id().bucket())
        .lockedUntil(Instant.ofEpochMilli(object.content().modifiedMillis()), clock.instant());
  }

  static long lockMillisOf(ByteReader value) throws FormatException {
    return read(value).lockMillis();
  }

  private @Nullable Bucket find(String name) throws IOException {
    ByteReader value = catalog.get(CatalogKeys.bucket(name));
    return value == null ? null : read(value);
  }

  private static Bucket read(ByteReader value) throws FormatException {
    return new Bucket(value.int64(), value.number());
  }

  private static String inWords(Duration period) {
    return period.equals(Duration.ofDays(period.toDays()))
        ? period.toDays() + " days"
        : period.toString();
  }
}
