package io.tiersift.engine;

import org.jspecify.annotations.Nullable;

/** The options of a move: where objects go, and how. Immutable. */
public final class MoveOptions {
  /** How a move finds the chunks to send. Both methods send only what the target lacks. */
  public enum Method {
    /** Walks each object's tree. Its time is proportional to the size of the objects. */
    FILE,
    /**
     * Reads the active tier in physical order. Its time is proportional to what is stored there.
     */
    SEED
  }

  private final String tier;
  private final @Nullable Method method;
  private final long bytesPerSecond;
  private final boolean oldVersions;

  private MoveOptions(
      String tier, @Nullable Method method, long bytesPerSecond, boolean oldVersions) {
    this.oldVersions = oldVersions;
    this.tier = tier;
    this.method = method;
    this.bytesPerSecond = bytesPerSecond;
  }

  /** Returns the options for a move to a unit, or for a recall to {@link Store#ACTIVE_TIER}. */
  public static MoveOptions to(String tier) {
    return new MoveOptions(tier, null, 0, false);
  }

  /** Sets how the chunks are found. With null, the move picks the method that should be quicker. */
  public MoveOptions withMethod(@Nullable Method method) {
    return new MoveOptions(tier, method, bytesPerSecond, oldVersions);
  }

  /** Limits the traffic in each direction. 0 is no limit. */
  public MoveOptions withBytesPerSecond(long bytesPerSecond) {
    if (bytesPerSecond < 0) {
      throw new IllegalArgumentException("a bandwidth limit cannot be negative");
    }
    return new MoveOptions(tier, method, bytesPerSecond, oldVersions);
  }

  /** Also moves the old versions of the named objects, and those of deleted objects. */
  public MoveOptions withOldVersions(boolean oldVersions) {
    return new MoveOptions(tier, method, bytesPerSecond, oldVersions);
  }

  public boolean oldVersions() {
    return oldVersions;
  }

  public String tier() {
    return tier;
  }

  public @Nullable Method method() {
    return method;
  }

  public long bytesPerSecond() {
    return bytesPerSecond;
  }
}
