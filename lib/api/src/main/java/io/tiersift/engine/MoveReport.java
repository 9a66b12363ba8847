package io.tiersift.engine;

import java.util.List;

/**
 * What a move or a recall did.
 *
 * @param moved the objects that are now in the tier, those that already were among them
 * @param changed the names that were removed or overwritten meanwhile, and stay as they were left
 */
public record MoveReport(
    List<ObjectInfo> moved,
    List<String> changed,
    MoveOptions.Method method,
    long uploadedBytes,
    long downloadedBytes) {}
