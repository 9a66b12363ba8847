package io.tiersift.api.engine;

/** The object that holds the newest backup of a source, such as a folder. */
public record LatestBackup(String name, String etag) {}
