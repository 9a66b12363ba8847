package io.tiersift.api.retention;

import java.time.Duration;
import java.time.Instant;
import java.util.Optional;

/**
 * Keeps each object of a bucket from being removed or overwritten for a period after it was
 * written. A period of zero locks nothing.
 */
public record RetentionLock(Duration period) {
  public static final RetentionLock NONE = new RetentionLock(Duration.ZERO);

  /** Returns when an object's lock ends, if it is locked now. */
  public Optional<Instant> lockedUntil(Instant written, Instant now) {
    return Optional.of(written.plus(period))
        .filter(until -> period.isPositive() && now.isBefore(until));
  }
}
