package io.tiersift.crds;

import com.fasterxml.jackson.annotation.JsonProperty;
import com.fasterxml.jackson.annotation.JsonPropertyDescription;
import io.fabric8.generator.annotation.Default;
import io.fabric8.generator.annotation.Max;
import io.fabric8.generator.annotation.Min;
import io.fabric8.generator.annotation.Pattern;
import io.fabric8.generator.annotation.Size;
import io.fabric8.generator.annotation.ValidationRule;
import io.fabric8.kubernetes.api.model.ResourceRequirements;
import io.fabric8.kubernetes.model.annotation.SpecReplicas;
import org.jspecify.annotations.Nullable;

/** Describes the cleans of a unit, and its workers. */
@ValidationRule(
    value = "!has(self.endpoint) || !self.onDemand",
    message = "onDemand cannot start workers that are at an endpoint")
@ValidationRule(
    value = "has(self.endpoint) || !has(self.secretRef)",
    message = "secretRef is only for workers at an endpoint")
@ValidationRule(
    value =
        "!has(self.endpoint) || self.chunkLevel != 'Cloud' || self.endpoint.startsWith('https:')",
    message = "chunkLevel Cloud sends keys to workers, so their endpoint must be https://")
public record GcSpec(
    @Default("0 3 * * 0")
        @Size(max = 200)
        @ValidationRule(value = Formats.CRON, message = Formats.CRON_MESSAGE)
        @JsonPropertyDescription("The schedule of the unit's full clean.")
        String schedule,
    @Default("never")
        @Size(max = 16)
        @ValidationRule(value = Formats.DELAY, message = Formats.DELAY_MESSAGE)
        @JsonPropertyDescription(
            "How soon an incremental clean follows removals, or never. Each such clean may spend the whole egress budget.")
        String incrementalAfter,
    @Default("Never")
        @JsonPropertyDescription(
            "Who splits regions in which dead chunks are stranded: nobody, the appliance, or workers that get those regions' keys.")
        ChunkLevel chunkLevel,
    @Size(max = 16)
        @ValidationRule(value = Formats.SIZE, message = Formats.SIZE_MESSAGE)
        @JsonPropertyDescription(
            "The most data that a clean downloads. Without it, a clean whose workers fail does not download their data to copy it itself.")
        @Nullable String egressBudget,
    @SpecReplicas
        @Default("1")
        @Min(0)
        @Max(256)
        @JsonPropertyDescription("How many workers run. kubectl scale and autoscalers set this.")
        Integer replicas,
    @Default("false") @JsonPropertyDescription("Keeps the workers at zero between cleans.")
        Boolean onDemand,
    @Size(max = 63)
        @Pattern("^[A-Za-z0-9]([A-Za-z0-9_.-]*[A-Za-z0-9])?$")
        @JsonPropertyDescription(
            "Workers run only on nodes of this topology.kubernetes.io/region. Default: the bucket's region if the bucket is at AWS, and otherwise any.")
        @Nullable String region,
    @JsonPropertyDescription(
            "A Secret with the workers' own credentials, which need not allow deleting. Default: the unit's.")
        @Nullable NameRef credentialsSecretRef,
    @Size(max = 512)
        @ValidationRule(value = Formats.URL, message = Formats.URL_MESSAGE)
        @JsonPropertyDescription("Workers that run elsewhere. None are then run here.")
        @Nullable String endpoint,
    @JsonPropertyDescription(
            "A Secret with their `token`, and ca.crt if their CA is private. Default: NAME-workers, which is generated.")
        @Nullable NameRef secretRef,
    @JsonPropertyDescription("Default: the operator's own release.") @Nullable String image,
    @JsonPropertyDescription("As in a container. Default: 100m and 256Mi, with a limit of 256Mi.")
        @Nullable ResourceRequirements resources,
    @Default("{}") @JsonPropertyDescription("Scheduling and identity of the pods.")
        PodSettings pod) {

  /** Says who splits regions with stranded chunks, as the command's {@code --chunk-level} does. */
  public enum ChunkLevel {
    @JsonProperty("Never")
    NEVER,
    @JsonProperty("Wan")
    WAN,
    @JsonProperty("Cloud")
    CLOUD
  }
}
