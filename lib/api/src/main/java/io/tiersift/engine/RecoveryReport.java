package io.tiersift.engine;

import java.util.List;

/**
 * What a recovery found.
 *
 * @param warnings a sentence for each damaged container, and for each name that was already taken
 */
public record RecoveryReport(
    UnitInfo unit, long objects, long logicalBytes, long downloadedBytes, List<String> warnings) {}
