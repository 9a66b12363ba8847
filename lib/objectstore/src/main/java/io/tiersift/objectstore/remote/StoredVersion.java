package io.tiersift.objectstore.remote;

import java.time.Instant;
import org.jspecify.annotations.Nullable;

/**
 * One of the versions that a provider keeps of an object.
 *
 * @param id null in a bucket where the provider gives none
 * @param ended when it was replaced or deleted, if the provider says that here and not by a marker
 */
public record StoredVersion(
    String key,
    @Nullable String id,
    long sizeBytes,
    Instant written,
    @Nullable Instant ended,
    boolean isDeleteMarker) {}
