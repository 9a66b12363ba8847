package io.tiersift.engine.internal.catalog;

import java.io.IOException;

/** The points at which the store waits for its replica. Without a replica, none of them waits. */
public interface ReplicaGate {
  ReplicaGate NONE = new ReplicaGate() {};

  /** Throws if a user's change could not be acknowledged now, so that it is not made at all. */
  default void admitChange() throws IOException {}

  /** Returns once all visible transactions may be acknowledged. */
  default void acknowledge() throws IOException {}

  /**
   * Returns once no recovery from the replica can lead to a state before the visible one. It waits
   * in every mode.
   */
  default void awaitShipped() throws IOException {}
}
