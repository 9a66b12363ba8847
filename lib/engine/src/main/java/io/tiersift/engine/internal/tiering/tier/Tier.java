package io.tiersift.engine.internal.tiering.tier;

import io.tiersift.engine.internal.chunks.container.Placement;
import io.tiersift.engine.internal.gc.clean.CleanTarget;
import io.tiersift.objectstore.ObjectStore;
import java.io.IOException;

/**
 * One place where objects can be: the local disk or a cloud unit. Code that differs between the two
 * asks for a trait, or switches on the type.
 */
public sealed interface Tier extends CleanTarget permits ActiveTier, UnitTier {
  default String name() {
    return domain().tier();
  }

  /** Returns the backend that has all of the tier's containers. */
  default ObjectStore home() {
    return domain().store().home();
  }

  /** Whether its home is across a network. The layers below ask its {@link Placement} the same. */
  default boolean isRemote() {
    return domain().store().placement().isRemote();
  }

  /** Whether the store's replica has copies of its containers. */
  default boolean isReplicated() {
    return domain().store().placement().replica().isPresent();
  }

  /** Whether its home has a journal, which must hear of each change to its names and containers. */
  boolean isJournalled();

  /** Does as {@link #publish}, and downloads the journal's small changes to merge them. */
  void publishAndMerge(ObjectStore home) throws IOException;

  /** Whether it belongs to another store, and was recovered only to be read. */
  boolean isReadOnly() throws IOException;
}
