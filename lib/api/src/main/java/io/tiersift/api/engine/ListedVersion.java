package io.tiersift.api.engine;

import java.util.Map;

/** A listed version, and the attributes that were stored beside its bytes. */
public record ListedVersion(VersionInfo info, Map<String, String> attributes) {}
