package io.tiersift.engine.internal.catalog;

import io.tiersift.api.engine.BucketInfo;
import io.tiersift.format.ByteReader;
import io.tiersift.format.ByteWriter;
import io.tiersift.format.FormatException;
import io.tiersift.format.version.BucketSettings;
import io.tiersift.format.version.Versioning;
import java.time.Duration;
import java.time.Instant;

/**
 * What the catalog keeps of a bucket.
 *
 * @param protectedSinceMillis when its protection began. Versions that were old by then get a whole
 *     period from there, so that protecting a bucket never removes anything at once.
 * @param historyFromMillis from when on it has every version that was current at some time
 */
record BucketRecord(
    long createdMillis,
    BucketSettings settings,
    long protectedSinceMillis,
    long historyFromMillis) {
  static BucketRecord createdAt(long millis) {
    return new BucketRecord(millis, BucketSettings.PLAIN, millis, millis);
  }

  BucketRecord changedTo(BucketSettings other, long nowMillis) {
    boolean keptAll = settings.versioning() != Versioning.OFF;
    return new BucketRecord(
        createdMillis,
        other,
        settings.isProtected() ? protectedSinceMillis : nowMillis,
        keptAll ? historyFromMillis : nowMillis);
  }

  BucketRecord withHistoryFrom(long millis) {
    return new BucketRecord(
        createdMillis, settings, protectedSinceMillis, Math.max(historyFromMillis, millis));
  }

  /** Returns the end of the protection of a version that was replaced at a time. */
  Instant protectsUntil(long replacedMillis) {
    return Instant.ofEpochMilli(Math.max(replacedMillis, protectedSinceMillis))
        .plus(settings.protection());
  }

  BucketInfo named(String name) {
    return new BucketInfo(name, Instant.ofEpochMilli(createdMillis), settings);
  }

  static BucketRecord read(ByteReader in) throws FormatException {
    long created = in.int64();
    // All of a record of format version 1. Later ones go on from there.
    BucketSettings locked = BucketSettings.PLAIN.withRetentionLock(Duration.ofMillis(in.number()));
    return in.hasMore()
        ? new BucketRecord(created, BucketSettings.read(in), in.int64(), in.int64())
        : new BucketRecord(created, locked, created, created);
  }

  ByteWriter write() {
    ByteWriter out =
        new ByteWriter().int64(createdMillis).number(settings.retentionLock().toMillis());
    return settings.write(out).int64(protectedSinceMillis).int64(historyFromMillis);
  }
}
