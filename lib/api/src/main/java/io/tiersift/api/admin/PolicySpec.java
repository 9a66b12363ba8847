package io.tiersift.api.admin;

import static java.util.Objects.requireNonNull;

import io.tiersift.engine.MoveOptions;
import io.tiersift.engine.Policy;
import java.time.Duration;
import org.jspecify.annotations.Nullable;

/** A policy as the admin API has it. It names a unit to move to, or says that it expires. */
public record PolicySpec(
    String prefix,
    Duration olderThan,
    @Nullable Duration youngerThan,
    @Nullable String unit,
    boolean expire,
    long bytesPerSecond) {
  public PolicySpec {
    requireNonNull(prefix, "prefix is missing");
    requireNonNull(olderThan, "olderThan is missing");
    if (expire == (unit != null) || (expire && youngerThan != null)) {
      throw new IllegalArgumentException(
          "a policy has either a unit, or expire and no youngerThan");
    }
    var _ = policyOf(prefix, olderThan, youngerThan, unit, bytesPerSecond);
  }

  public Policy policy() {
    return policyOf(prefix, olderThan, youngerThan, unit, bytesPerSecond);
  }

  private static Policy policyOf(
      String prefix,
      Duration olderThan,
      @Nullable Duration youngerThan,
      @Nullable String unit,
      long bytesPerSecond) {
    if (unit == null) {
      return Policy.expire(prefix, olderThan);
    }
    MoveOptions move = MoveOptions.to(unit).withBytesPerSecond(bytesPerSecond);
    return youngerThan == null
        ? Policy.move(prefix, olderThan, move)
        : Policy.moveBetween(prefix, olderThan, youngerThan, move);
  }
}
