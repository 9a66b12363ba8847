package io.tiersift.api.engine;

import io.tiersift.engine.Store;
import io.tiersift.engine.StoreException;

/**
 * A store that runs in this process, with its operations grouped by subject. Safe for use by many
 * threads. What a call changes is on stable storage when it returns.
 *
 * <p>A call that {@link Store} also has is specified there.
 */
public interface Engine extends AutoCloseable {
  ObjectOperations objects();

  VersionOperations versions();

  MultipartUploads uploads();

  Offers offers();

  /**
   * Starts the next epoch of the {@link #offers}. It may be called at any time, since the safety of
   * data does not depend on the timing.
   */
  void advanceEpoch();

  BucketOperations buckets();

  TieringOperations tiering();

  ReplicationOperations replication();

  CleaningOperations cleaning();

  IntegrityOperations integrity();

  KeyOperations keys();

  Documents documents();

  @Override
  void close() throws StoreException;
}
