package io.tiersift.engine;

/** A cloud unit, and where it lives. */
public record UnitInfo(String name, String url) {}
