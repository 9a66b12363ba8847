package io.tiersift.engine.internal.store;

import static io.tiersift.engine.internal.env.Failures.attempting;
import static io.tiersift.engine.internal.env.Failures.translating;

import io.tiersift.api.engine.BucketInfo;
import io.tiersift.api.engine.BucketOperations;
import io.tiersift.api.retention.RetentionLock;
import io.tiersift.engine.StoreException;
import io.tiersift.engine.internal.catalog.Buckets;
import io.tiersift.engine.internal.tiering.tier.Tiers;
import io.tiersift.engine.internal.tiering.unit.HeadUpdates;
import java.time.Duration;
import java.util.List;
import java.util.Optional;

/** Carries out the calls on buckets. */
record EmbeddedBuckets(Buckets buckets, Tiers tiers) implements BucketOperations {
  @Override
  public List<BucketInfo> list() throws StoreException {
    return translating("list buckets", buckets::all);
  }

  @Override
  public Optional<BucketInfo> find(String bucket) throws StoreException {
    return translating("look up bucket " + bucket, () -> buckets.describe(bucket));
  }

  @Override
  public void create(String bucket) throws StoreException {
    attempting("create bucket " + bucket, () -> buckets.create(bucket));
  }

  @Override
  public void remove(String bucket) throws StoreException {
    attempting("remove bucket " + bucket, () -> buckets.remove(bucket));
  }

  @Override
  public List<String> lock(String bucket, Duration period) throws StoreException {
    return translating(
        "lock bucket " + bucket,
        () -> {
          buckets.lock(bucket, period);
          return HeadUpdates.of("the lock", tiers).failures();
        });
  }

  @Override
  public RetentionLock retentionLock(String bucket) throws StoreException {
    return translating("look up bucket " + bucket, () -> buckets.retentionLock(bucket));
  }
}
