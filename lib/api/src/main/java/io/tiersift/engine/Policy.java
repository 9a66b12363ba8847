package io.tiersift.engine;

import java.time.Duration;
import org.jspecify.annotations.Nullable;

/**
 * A rule for the objects whose names start with a prefix. An object's age counts from when it was
 * written. Immutable.
 */
public final class Policy {
  private final String prefix;
  private final Duration olderThan;
  private final @Nullable Duration youngerThan;
  private final @Nullable MoveOptions move;

  private Policy(
      String prefix,
      Duration olderThan,
      @Nullable Duration youngerThan,
      @Nullable MoveOptions move) {
    if (olderThan.isNegative() || (youngerThan != null && youngerThan.compareTo(olderThan) <= 0)) {
      throw new IllegalArgumentException("a policy's ages must rise from zero or more");
    }
    this.prefix = prefix;
    this.olderThan = olderThan;
    this.youngerThan = youngerThan;
    this.move = move;
  }

  /** Moves objects to a unit once they have reached an age. */
  public static Policy move(String prefix, Duration olderThan, MoveOptions options) {
    return new Policy(prefix, olderThan, null, requireUnit(options));
  }

  /**
   * Moves objects to a unit while their age is at least {@code olderThan} and less than {@code
   * youngerThan}.
   */
  public static Policy moveBetween(
      String prefix, Duration olderThan, Duration youngerThan, MoveOptions options) {
    return new Policy(prefix, olderThan, youngerThan, requireUnit(options));
  }

  /** Removes objects, from any tier, once they have reached an age. */
  public static Policy expire(String prefix, Duration olderThan) {
    if (olderThan.isZero()) {
      throw new IllegalArgumentException(
          "an expiry at age zero would remove each object as it arrives");
    }
    return new Policy(prefix, olderThan, null, null);
  }

  private static MoveOptions requireUnit(MoveOptions options) {
    if (options.tier().equals(Store.ACTIVE_TIER)) {
      throw new IllegalArgumentException("a policy moves to a unit, not to the active tier");
    }
    return options;
  }

  public String prefix() {
    return prefix;
  }

  public Duration olderThan() {
    return olderThan;
  }

  public @Nullable Duration youngerThan() {
    return youngerThan;
  }

  /** Returns where and how the policy moves objects, or null for a policy that expires them. */
  public @Nullable MoveOptions moveOptions() {
    return move;
  }
}
