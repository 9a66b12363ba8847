package io.tiersift.engine;

import java.util.List;

/**
 * The result of adding a unit and probing its bucket.
 *
 * @param findings a sentence for each thing that was tried in its bucket
 */
public record ProbeReport(UnitInfo unit, List<String> findings) {}
