package io.tiersift.api.engine;

import java.time.Duration;
import java.time.Instant;

/** A bucket of the namespace. */
public record BucketInfo(String name, Instant created, Duration retentionLock) {}
