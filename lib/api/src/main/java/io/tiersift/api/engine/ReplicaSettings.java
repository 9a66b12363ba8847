package io.tiersift.api.engine;

import org.eclipse.microprofile.openapi.annotations.media.Schema;

/**
 * Where and how a store is replicated.
 *
 * @param url an empty prefix or directory, in the form of a unit's URL
 * @param bytesPerSecond limits uploads, and downloads in the background; 0 for no limit
 * @param ownerName what the replica calls its store, so that an appliance can tell its own replica
 *     from another's; may be empty
 */
public record ReplicaSettings(String url, Mode mode, long bytesPerSecond, String ownerName) {
  /** When a write is acknowledged. The order of the constants is part of the format. */
  @Schema(name = "ReplicationMode")
  public enum Mode {
    /** Once it is on the local disk. The replica follows. */
    ASYNC,
    /** Once the replica has it too. */
    SYNC
  }

  /** Returns the settings of an asynchronous replica without a limit. */
  public static ReplicaSettings at(String url) {
    return new ReplicaSettings(url, Mode.ASYNC, 0, "");
  }

  public ReplicaSettings withMode(Mode other) {
    return new ReplicaSettings(url, other, bytesPerSecond, ownerName);
  }

  public ReplicaSettings withUrl(String other) {
    return new ReplicaSettings(other, mode, bytesPerSecond, ownerName);
  }
}
