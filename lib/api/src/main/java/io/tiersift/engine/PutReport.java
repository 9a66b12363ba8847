package io.tiersift.engine;

/**
 * The result of storing an object.
 *
 * @param storedBytes the size of the containers that it added, metadata included
 */
public record PutReport(ObjectInfo object, long storedBytes) {}
