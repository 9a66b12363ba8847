package io.tiersift.engine;

import java.time.Instant;

/**
 * What the namespace knows of an object.
 *
 * @param tier {@link Store#ACTIVE_TIER}, or the name of a unit
 * @param etag changes with the content; a {@code -1} suffix says that it is not an MD5
 */
public record ObjectInfo(String name, long sizeBytes, String tier, Instant modified, String etag) {}
