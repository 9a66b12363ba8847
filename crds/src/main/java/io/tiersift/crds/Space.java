package io.tiersift.crds;

import com.fasterxml.jackson.annotation.JsonPropertyDescription;
import org.jspecify.annotations.Nullable;

/** Reports how much a tier holds, and how much of that is dead. */
public record Space(
    @JsonPropertyDescription("How many objects it holds.") long objects,
    @JsonPropertyDescription("The sum of their sizes.") long logicalBytes,
    @JsonPropertyDescription("What its containers take, without the index.") long storedBytes,
    @JsonPropertyDescription("The part of that which no object needs, and a clean can free.")
        long deadBytes,
    @JsonPropertyDescription("Further dead bytes, which share a region with live ones.")
        long strandedBytes,
    @JsonPropertyDescription("storedBytes, rounded for reading.") @Nullable String stored,
    @JsonPropertyDescription(
            "Logical bytes for each byte that is left after deduplication, before compression.")
        @Nullable String dedupFactor) {}
