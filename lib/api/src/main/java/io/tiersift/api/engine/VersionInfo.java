package io.tiersift.api.engine;

import io.tiersift.engine.ObjectInfo;
import java.time.Instant;
import org.jspecify.annotations.Nullable;

/**
 * One line of a listing of versions. A delete marker has no size, and an empty tier and ETag.
 *
 * @param latest whether it is the current version, or the delete marker that stands in its place
 * @param replaced when it was overwritten or deleted
 * @param lockedUntil the earliest time at which it could be removed for good, if that is not now
 */
public record VersionInfo(
    String name,
    String version,
    boolean latest,
    boolean deleteMarker,
    long sizeBytes,
    String tier,
    Instant modified,
    String etag,
    @Nullable Instant replaced,
    @Nullable Instant lockedUntil,
    boolean legalHold) {
  public ObjectId id() {
    return ObjectId.ofValidName(name).withVersion(version);
  }

  public ObjectInfo object() {
    return new ObjectInfo(name, sizeBytes, tier, modified, etag);
  }
}
