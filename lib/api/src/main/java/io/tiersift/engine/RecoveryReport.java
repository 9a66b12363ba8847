package io.tiersift.engine;

import java.util.List;

/**
 * What a recovery found.
 *
 * @param warnings a sentence for each damaged container, each name that was already taken, and each
 *     bucket that had objects in other tiers
 */
public record RecoveryReport(
    UnitInfo unit, long objects, long logicalBytes, long downloadedBytes, List<String> warnings) {}
