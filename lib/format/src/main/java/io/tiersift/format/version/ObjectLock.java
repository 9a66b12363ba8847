package io.tiersift.format.version;

import io.tiersift.format.ByteReader;
import io.tiersift.format.ByteWriter;
import io.tiersift.format.FormatException;
import java.time.Instant;
import java.util.Collections;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * The locks of one version.
 *
 * @param legalHold whether a hold without an end keeps it; null if that was never said
 */
public record ObjectLock(@Nullable Retention retention, @Nullable Boolean legalHold) {
  public static final ObjectLock NONE = new ObjectLock(null, null);

  public boolean isHeld() {
    return Boolean.TRUE.equals(legalHold);
  }

  public ObjectLock withRetention(@Nullable Retention other) {
    return new ObjectLock(other, legalHold);
  }

  public ObjectLock withLegalHold(boolean isOn) {
    return new ObjectLock(retention, isOn);
  }

  /** Returns a lock that forbids whatever this one or the other forbids. */
  public ObjectLock and(ObjectLock other) {
    Retention both = retention == null ? other.retention : retention;
    if (retention != null && other.retention != null) {
      both =
          new Retention(
              retention.mode() == other.retention.mode()
                  ? retention.mode()
                  : Retention.Mode.COMPLIANCE,
              Collections.max(List.of(retention.until(), other.retention.until())));
    }
    return new ObjectLock(both, other.isHeld() ? other.legalHold : legalHold);
  }

  static ObjectLock read(ByteReader in) throws FormatException {
    Retention.Mode mode = Retention.Mode.read(in);
    Retention retention =
        mode == null ? null : new Retention(mode, Instant.ofEpochMilli(in.int64()));
    int hold = in.numberUpTo(2);
    return new ObjectLock(retention, hold == 0 ? null : Boolean.valueOf(hold == 2));
  }

  void write(ByteWriter out) {
    Retention.Mode.write(retention == null ? null : retention.mode(), out);
    if (retention != null) {
      out.int64(retention.until().toEpochMilli());
    }
    out.number(legalHold == null ? 0 : legalHold ? 2 : 1);
  }
}
