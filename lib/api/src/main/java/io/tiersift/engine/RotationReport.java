package io.tiersift.engine;

import java.nio.file.Path;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * What a rotation of the master key did.
 *
 * @param retiredKeyFile where the old key is kept; null if a unit was out of reach, in which case
 *     the key file holds both keys until a further rotation finishes this one
 */
public record RotationReport(@Nullable Path retiredKeyFile, List<String> warnings) {}
