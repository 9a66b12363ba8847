package io.tiersift.api.engine;

import io.tiersift.format.version.BucketSettings;
import java.time.Duration;
import java.time.Instant;

/** A bucket of the namespace. */
public record BucketInfo(String name, Instant created, BucketSettings settings) {
  public Duration retentionLock() {
    return settings.retentionLock();
  }
}
