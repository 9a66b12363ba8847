package io.tiersift.crds;

import com.fasterxml.jackson.annotation.JsonPropertyDescription;
import io.fabric8.kubernetes.api.model.Condition;
import io.fabric8.kubernetes.model.annotation.LabelSelector;
import io.fabric8.kubernetes.model.annotation.StatusReplicas;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Reports the state of an appliance. */
public record ApplianceStatus(
    @JsonPropertyDescription("The generation of the spec that the conditions describe.")
        @Nullable Long observedGeneration,
    @JsonPropertyDescription(
            "Serving, Configured, VolumeSized, Intact, Replicated (with a replica) and PodsReady (with several instances or shards); and Ready, which needs the first two.")
        @Nullable List<Condition> conditions,
    @JsonPropertyDescription("The S3 endpoint, inside the cluster.") @Nullable String endpoint,
    @JsonPropertyDescription("The size of the volume.") @Nullable String capacity,
    @JsonPropertyDescription("The active tier.") @Nullable Space space,
    @JsonPropertyDescription("The last clean of the active tier.") @Nullable Outcome lastClean,
    @JsonPropertyDescription("The kinds of job that are open for the active tier.")
        @Nullable List<String> running,
    @JsonPropertyDescription("The replica's lag, and the data that exists on one disk only.")
        @Nullable ReplicaStatus replication,
    @StatusReplicas @JsonPropertyDescription("How many instances exist, ready or not.")
        int instances,
    @LabelSelector @JsonPropertyDescription("Selects their pods.") @Nullable String selector,
    @JsonPropertyDescription(
            "Who owns and follows each shard. Absent with one instance and one shard.")
        @Nullable List<ShardStatus> shards)
    implements StatusWithConditions {}
