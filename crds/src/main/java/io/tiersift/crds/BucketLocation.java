package io.tiersift.crds;

import org.jspecify.annotations.Nullable;

/** A spec that names a place in a bucket, with exactly one of the providers. */
public interface BucketLocation {
  Buckets.@Nullable S3 s3();

  Buckets.@Nullable Azure azure();

  Buckets.@Nullable Gcs gcs();
}
