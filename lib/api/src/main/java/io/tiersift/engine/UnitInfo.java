package io.tiersift.engine;

/**
 * A cloud unit, and where it lives.
 *
 * @param readOnly whether it was recovered for a drill, and belongs to another store
 */
public record UnitInfo(String name, String url, boolean readOnly) {}
