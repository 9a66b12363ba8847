package io.tiersift.crds;

import com.fasterxml.jackson.annotation.JsonPropertyDescription;
import io.fabric8.generator.annotation.Default;
import io.fabric8.generator.annotation.Pattern;
import io.fabric8.generator.annotation.Size;
import io.fabric8.generator.annotation.ValidationRule;
import org.jspecify.annotations.Nullable;

/** Describes the replica of an appliance. */
@ValidationRule(value = Formats.ONE_PROVIDER, message = Formats.ONE_PROVIDER_MESSAGE)
public record ReplicationSpec(
    @JsonPropertyDescription("A bucket in S3 or a compatible store.") Buckets.@Nullable S3 s3,
    @JsonPropertyDescription("A container in Azure Blob Storage.") Buckets.@Nullable Azure azure,
    @JsonPropertyDescription("A bucket in Google Cloud Storage.") Buckets.@Nullable Gcs gcs,
    @JsonPropertyDescription(
            "A Secret with the provider's variables. Default: the pod's workload identity.")
        @Nullable NameRef credentialsSecretRef,
    @Default("Async")
        @Pattern("^(Async|Sync)$")
        @JsonPropertyDescription(
            "Async or Sync. With Sync, a write is acknowledged only once the replica has it.")
        String mode,
    @Size(max = 16)
        @ValidationRule(value = Formats.SIZE, message = Formats.SIZE_MESSAGE)
        @JsonPropertyDescription("The most that it transfers in a second.")
        @Nullable String bandwidth,
    @Size(max = 200)
        @ValidationRule(value = Formats.CRON, message = Formats.CRON_MESSAGE)
        @JsonPropertyDescription("When a recovery from the replica is rehearsed. Default: never.")
        @Nullable String drillSchedule,
    @Default("false")
        @JsonPropertyDescription(
            "Lets an appliance with an empty volume take over a replica that was written under another name or namespace. It recovers its own replica even without this.")
        Boolean recover)
    implements BucketLocation {}
