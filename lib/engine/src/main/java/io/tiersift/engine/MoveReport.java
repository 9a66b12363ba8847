package io.tiersift.engine;

import java.util.List;

/**
 * What a move did.
 *
 * @param moved the objects that are now in the unit, those that already were among them
 * @param changed the names that were removed or overwritten meanwhile, and stay as they were left
 */
public record MoveReport(List<ObjectInfo> moved, List<String> changed, long uploadedBytes) {}
