package io.tiersift.api.engine;

import io.tiersift.format.version.Versioning;
import java.time.Duration;
import org.jspecify.annotations.Nullable;

/** A change to a bucket's settings. What is null stays as it is. Protection enables versioning. */
public record BucketChange(@Nullable Versioning versioning, @Nullable Duration protect) {}
