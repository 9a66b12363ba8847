package io.tiersift.engine;

import java.time.Instant;

/**
 * What the namespace knows of an object.
 *
 * @param tier {@link Store#ACTIVE_TIER}, or the name of a unit
 * @param etag changes with the content; it is an MD5 only without a suffix such as {@code -1}
 */
public record ObjectInfo(String name, long sizeBytes, String tier, Instant modified, String etag) {}
