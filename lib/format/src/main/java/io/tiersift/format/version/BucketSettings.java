package io.tiersift.format.version;

import io.tiersift.format.ByteReader;
import io.tiersift.format.ByteWriter;
import io.tiersift.format.FormatException;
import java.time.Duration;
import java.util.Collections;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * What a bucket keeps, and for how long. A period of zero is none.
 *
 * @param retentionLock how long after its writing an object can be neither replaced nor removed
 * @param protection how long a version stays after it has been replaced
 * @param hasObjectLock whether its versions can have locks of their own
 * @param isUnfinishedClone whether it is still being filled, or its cloning was broken off
 */
public record BucketSettings(
    Duration retentionLock,
    Versioning versioning,
    Duration protection,
    boolean hasObjectLock,
    @Nullable DefaultRetention defaultRetention,
    boolean isUnfinishedClone) {
  public static final BucketSettings PLAIN =
      new BucketSettings(Duration.ZERO, Versioning.OFF, Duration.ZERO, false, null, false);

  public static final BucketSettings UNFINISHED_CLONE =
      new BucketSettings(Duration.ZERO, Versioning.OFF, Duration.ZERO, false, null, true);

  public boolean isProtected() {
    return protection.isPositive();
  }

  public BucketSettings withRetentionLock(Duration period) {
    return new BucketSettings(
        period, versioning, protection, hasObjectLock, defaultRetention, isUnfinishedClone);
  }

  public BucketSettings withVersioning(Versioning state) {
    return new BucketSettings(
        retentionLock, state, protection, hasObjectLock, defaultRetention, isUnfinishedClone);
  }

  public BucketSettings withProtection(Duration period) {
    return new BucketSettings(
        retentionLock, versioning, period, hasObjectLock, defaultRetention, isUnfinishedClone);
  }

  public BucketSettings withObjectLock(@Nullable DefaultRetention rule) {
    return new BucketSettings(retentionLock, versioning, protection, true, rule, isUnfinishedClone);
  }

  /**
   * Returns settings that keep all that these or the others keep, for two buckets of one name that
   * a recovery joins. Only two unfinished clones stay one, since such a bucket can be emptied.
   */
  public BucketSettings and(BucketSettings other) {
    return new BucketSettings(
        Collections.max(List.of(retentionLock, other.retentionLock)),
        Collections.max(List.of(versioning, other.versioning)),
        Collections.max(List.of(protection, other.protection)),
        hasObjectLock || other.hasObjectLock,
        defaultRetention != null ? defaultRetention : other.defaultRetention,
        isUnfinishedClone && other.isUnfinishedClone);
  }

  @SuppressWarnings("EnumOrdinal") // The enum says that its order is fixed.
  public static BucketSettings read(ByteReader in) throws FormatException {
    return new BucketSettings(
        Duration.ofMillis(in.number()),
        Versioning.values()[in.numberUpTo(Versioning.values().length - 1)],
        Duration.ofMillis(in.number()),
        in.numberUpTo(1) == 1,
        DefaultRetention.read(in),
        in.numberUpTo(1) == 1);
  }

  @SuppressWarnings("EnumOrdinal") // As above.
  public ByteWriter write(ByteWriter out) {
    out.number(retentionLock.toMillis())
        .number(versioning.ordinal())
        .number(protection.toMillis())
        .number(hasObjectLock ? 1 : 0);
    DefaultRetention.write(defaultRetention, out);
    return out.number(isUnfinishedClone ? 1 : 0);
  }
}
