package io.tiersift.crds;

import com.fasterxml.jackson.annotation.JsonPropertyDescription;
import io.fabric8.kubernetes.api.model.Condition;
import io.fabric8.kubernetes.model.annotation.LabelSelector;
import io.fabric8.kubernetes.model.annotation.StatusReplicas;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Reports the state of a unit. */
public record UnitStatus(
    @JsonPropertyDescription("The generation of the spec that the conditions describe.")
        @Nullable Long observedGeneration,
    @JsonPropertyDescription(
            "Connected, Configured and WorkersReady; and Ready, which needs all three.")
        @Nullable List<Condition> conditions,
    @JsonPropertyDescription("The unit's URL, as the command and the workers' chart take it.")
        @Nullable String url,
    @JsonPropertyDescription("What the bucket holds.") @Nullable Space space,
    @JsonPropertyDescription("The last move to the unit.") @Nullable Outcome lastMove,
    @JsonPropertyDescription("Its last clean.") @Nullable Outcome lastClean,
    @JsonPropertyDescription(
            "What all its cleans would have downloaded, had they not copied inside the cloud.")
        long egressAvoidedBytes,
    @JsonPropertyDescription("The kinds of job that are open for it.")
        @Nullable List<String> running,
    @StatusReplicas @JsonPropertyDescription("How many workers there are.") int replicas,
    @JsonPropertyDescription("How many of them reach the bucket.") int readyReplicas,
    @LabelSelector @JsonPropertyDescription("Selects their pods.") @Nullable String selector)
    implements StatusWithConditions {}
