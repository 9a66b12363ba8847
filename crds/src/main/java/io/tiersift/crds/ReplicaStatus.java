package io.tiersift.crds;

import com.fasterxml.jackson.annotation.JsonPropertyDescription;
import org.jspecify.annotations.Nullable;

/** Reports how far an appliance's replica has got. */
public record ReplicaStatus(
    @JsonPropertyDescription("The age of the oldest change that the replica lacks.")
        long lagSeconds,
    @JsonPropertyDescription("The size of the containers that it lacks.") long lagBytes,
    @JsonPropertyDescription("The stored bytes that would be lost with the volume.")
        long oneDiskBytes,
    @JsonPropertyDescription("The data that a recovered appliance has yet to fetch.")
        long returningBytes,
    @JsonPropertyDescription("The last drill.") @Nullable Outcome lastDrill) {}
