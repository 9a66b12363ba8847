package io.tiersift.engine;

/**
 * A stored object.
 *
 * @param storedBytes the size of the containers that it added, metadata included
 */
public record PutReport(ObjectInfo object, long storedBytes) {}
