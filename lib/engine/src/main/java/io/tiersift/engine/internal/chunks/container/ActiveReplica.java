package io.tiersift.engine.internal.chunks.container;

import io.tiersift.objectstore.ObjectStore;
import java.util.Optional;

/**
 * What the active tier needs of the store's replica, which can be set and turned off at any time.
 */
public interface ActiveReplica {
  /** Returns the view of the tier's directory through which the engine must use it. */
  ObjectStore wrap(ObjectStore directory);

  /** Returns the replica's bucket, which has a copy of each container that has been shipped. */
  Optional<ObjectStore> bucket();
}
