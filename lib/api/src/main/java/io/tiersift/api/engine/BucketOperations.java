package io.tiersift.api.engine;

import io.tiersift.api.retention.RetentionLock;
import io.tiersift.engine.Store;
import io.tiersift.engine.StoreException;
import java.time.Duration;
import java.util.List;
import java.util.Optional;

/** Manages the buckets of the namespace, and their retention locks. */
public interface BucketOperations {
  List<BucketInfo> list() throws StoreException;

  Optional<BucketInfo> find(String bucket) throws StoreException;

  /** Creates a bucket, unless it exists. */
  void create(String bucket) throws StoreException;

  /** Removes a bucket, unless it has objects, uploads or a retention lock. */
  void remove(String bucket) throws StoreException;

  /** Sets a bucket's retention lock. See {@link Store#lockBucket}. */
  List<String> lock(String bucket, Duration period) throws StoreException;

  RetentionLock retentionLock(String bucket) throws StoreException;
}
