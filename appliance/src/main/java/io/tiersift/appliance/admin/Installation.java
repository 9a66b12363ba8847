package io.tiersift.appliance.admin;

import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;

/**
 * The facts about this appliance that do not change while it runs.
 *
 * @param directory the store's
 * @param epoch how long an epoch of the offers lasts
 */
public record Installation(String version, Path directory, Instant started, Duration epoch) {}
