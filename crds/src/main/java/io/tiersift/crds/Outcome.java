package io.tiersift.crds;

import com.fasterxml.jackson.annotation.JsonPropertyDescription;
import org.jspecify.annotations.Nullable;

/** Reports how a move, a clean or a drill ended. */
public record Outcome(
    @JsonPropertyDescription("When it ended.") @Nullable String time,
    @JsonPropertyDescription("Whether it did its work.") boolean succeeded,
    @JsonPropertyDescription("For a move, the bytes uploaded. For a clean, the bytes freed.")
        long bytes,
    @JsonPropertyDescription("The failure, or the first warning.") @Nullable String message) {}
