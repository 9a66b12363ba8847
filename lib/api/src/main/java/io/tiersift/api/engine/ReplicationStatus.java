package io.tiersift.api.engine;

import java.util.Objects;
import org.eclipse.microprofile.openapi.annotations.media.Schema;
import org.jspecify.annotations.Nullable;

/**
 * How far a store's replica has got.
 *
 * @param url null while replication is off, as is {@code mode}
 * @param ownerName null unless the settings give one
 * @param lagSeconds the age of the oldest change that the replica lacks
 * @param lagBytes the size of the containers that the replica lacks
 * @param oneDiskBytes the stored bytes that would be lost with the local disk
 * @param returningBytes the data that a recovered store has yet to fetch from the replica
 * @param problem why the replica does not follow, and what to do
 */
public record ReplicationStatus(
    State state,
    @Nullable String url,
    ReplicaSettings.@Nullable Mode mode,
    long bytesPerSecond,
    @Nullable String ownerName,
    double lagSeconds,
    long lagBytes,
    long oneDiskBytes,
    long returningBytes,
    @Nullable String problem) {
  /** Whether another status is of the same replica, set in the same way. */
  public boolean hasSettingsOf(ReplicationStatus other) {
    return Objects.equals(url, other.url)
        && mode == other.mode
        && bytesPerSecond == other.bytesPerSecond
        && Objects.equals(ownerName, other.ownerName);
  }

  /** What replication is doing. */
  @Schema(name = "ReplicationState")
  public enum State {
    /** The store has no replica. */
    OFF,
    /** The first copy is under way. Until it has caught up, no write waits for the replica. */
    COPYING,
    /** The replica holds a whole state, and gets each change. */
    FOLLOWING,
    /** The last attempt to reach the replica failed. */
    FAILING,
    /** Another store owns the replica now, so this one takes no more writes. */
    FENCED,
    /** The store was recovered read-only, and only reads the replica. */
    READ_ONLY
  }
}
