package io.tiersift.crds;

import com.fasterxml.jackson.annotation.JsonPropertyDescription;
import io.fabric8.generator.annotation.Default;
import io.fabric8.generator.annotation.Max;
import io.fabric8.generator.annotation.Min;
import io.fabric8.generator.annotation.Pattern;
import io.fabric8.generator.annotation.Required;
import io.fabric8.generator.annotation.Size;
import io.fabric8.generator.annotation.ValidationRule;
import io.fabric8.kubernetes.api.model.ResourceRequirements;
import io.fabric8.kubernetes.model.annotation.SpecReplicas;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** Describes the appliance that a user wants. */
@ValidationRule(
    value =
        "self.instances == 1 && self.shards == 1 || has(self.replication) && self.replication.mode == 'Sync'",
    message = "more than one instance or shard needs replication with mode: Sync")
@ValidationRule(
    value =
        "!has(self.previousKeySecretRef) || has(self.keySecretRef) && self.keySecretRef.name != self.previousKeySecretRef.name",
    message = "previousKeySecretRef needs a keySecretRef that names another Secret")
public record ApplianceSpec(
    @Required
        @JsonPropertyDescription(
            "Each pod's volume, for the active tier and the units' local metadata.")
        Storage storage,
    @JsonPropertyDescription(
            "A bucket that holds a replica of the whole appliance. An appliance that finds its volume empty recovers from it.")
        @Nullable ReplicationSpec replication,
    @SpecReplicas
        @Default("1")
        @Min(1)
        @Max(64)
        @JsonPropertyDescription(
            "How many pods run, each with a volume of its own. More than one needs Sync replication. kubectl scale sets this.")
        Integer instances,
    @Default("1")
        @Min(1)
        @Max(256)
        @ValidationRule(value = "self >= oldSelf", message = "shards can be added, but not removed")
        @JsonPropertyDescription(
            "How many stores the buckets are spread over. Each deduplicates by itself. More than one needs Sync replication. It can only grow.")
        Integer shards,
    @Default("{}") @JsonPropertyDescription("Cleans of the active tier.") Cleaning cleaning,
    @Default("[]")
        @Size(max = 200)
        @JsonPropertyDescription(
            "S3 buckets to create. One that is taken off the list keeps its objects and its lock.")
        List<BucketSpec> buckets,
    @Default("0 * * * *")
        @Size(max = 200)
        @ValidationRule(value = Formats.CRON, message = Formats.CRON_MESSAGE)
        @JsonPropertyDescription("When objects that are due are moved or expired.")
        String policySchedule,
    @Default("0 7 * * 0")
        @Size(max = 200)
        @ValidationRule(value = Formats.CRON, message = Formats.CRON_MESSAGE)
        @JsonPropertyDescription("When the metadata of every tier is checked.")
        String checkSchedule,
    @Default("UTC")
        @Size(max = 64)
        @JsonPropertyDescription("The time zone of all schedules, the units' too.")
        String timeZone,
    @JsonPropertyDescription(
            "A Secret with the master key under `key`. Default: NAME-key, which is generated.")
        @Nullable NameRef keySecretRef,
    @JsonPropertyDescription(
            "A Secret with the old master key, while the key is being rotated. The new key is in keySecretRef, which is generated if it is missing. Both keys work until you remove this field.")
        @Nullable NameRef previousKeySecretRef,
    @JsonPropertyDescription(
            "A Secret with the root's AWS_ACCESS_KEY_ID and AWS_SECRET_ACCESS_KEY. Default: NAME-root, which is generated.")
        @Nullable NameRef credentialsSecretRef,
    @JsonPropertyDescription(
            "If true, the endpoint speaks HTTPS with a certificate that is generated into NAME-tls. Each client's Secret then has it as ca.crt. Default: plain HTTP.")
        @Nullable Boolean tls,
    @JsonPropertyDescription(
            "A Secret with your own tls.crt and tls.key. The endpoint then speaks HTTPS with those, whatever tls says.")
        @Nullable NameRef tlsSecretRef,
    @Default("{}") @JsonPropertyDescription("The Service of the endpoint.") ServiceSettings service,
    @Size(max = 253)
        @Pattern(Formats.OBJECT_NAME)
        @JsonPropertyDescription("Clients can also reach a bucket at the host BUCKET.DOMAIN.")
        @Nullable String domain,
    @JsonPropertyDescription("Default: the operator's own release.") @Nullable String image,
    @JsonPropertyDescription("As in a container. Default: 250m and 1Gi, with a limit of 2Gi.")
        @Nullable ResourceRequirements resources,
    @Default("{}") @JsonPropertyDescription("Scheduling and identity of the pods.") PodSettings pod,
    @Default("Retain")
        @JsonPropertyDescription(
            "With Delete, deleting this resource deletes the volumes, and a generated key unless a unit or a replica needs it.")
        ReclaimPolicy reclaimPolicy) {

  /** Describes the appliance's volume. */
  @ValidationRule(
      value =
          "has(self.storageClassName) == has(oldSelf.storageClassName) && (!has(self.storageClassName) || self.storageClassName == oldSelf.storageClassName)",
      message = "storageClassName cannot be changed")
  public record Storage(
      @Required
          @Size(max = 16)
          @ValidationRule(value = Formats.SIZE, message = Formats.SIZE_MESSAGE)
          @ValidationRule(
              value = "!isQuantity(self) || !quantity(self).isLessThan(quantity('1Gi'))",
              message = "must be at least 1Gi")
          @ValidationRule(
              value = "!isQuantity(self) || !quantity(self).isLessThan(quantity(oldSelf))",
              message = "a volume cannot shrink")
          @JsonPropertyDescription("It can grow, if its storage class allows.")
          String size,
      @Size(max = 253) @JsonPropertyDescription("Default: the cluster's. It cannot be changed.")
          @Nullable String storageClassName) {}

  /** Says when the active tier is cleaned, and how hard jobs work. */
  public record Cleaning(
      @Default("0 6 * * *")
          @Size(max = 200)
          @ValidationRule(value = Formats.CRON, message = Formats.CRON_MESSAGE)
          @JsonPropertyDescription("The schedule of the active tier's full clean.")
          String schedule,
      @Default("10s")
          @Size(max = 16)
          @ValidationRule(value = Formats.DELAY, message = Formats.DELAY_MESSAGE)
          @JsonPropertyDescription(
              "How soon an incremental clean follows removals and moves, or never.")
          String incrementalAfter,
      @Default("100")
          @Min(1)
          @Max(100)
          @JsonPropertyDescription(
              "While clients send or fetch objects, cleans, moves and checks work only for this percentage of the time.")
          Integer sharePercent,
      @Min(0)
          @Max(2)
          @JsonPropertyDescription(
              "How many of a shard's followers must agree before its owner deletes data, in any tier. It is capped at one less than instances. Default: 1.")
          @Nullable Integer quorum) {}

  /** Says how the endpoint is exposed. */
  public record ServiceSettings(
      @Default("ClusterIP")
          @Pattern("^(ClusterIP|NodePort|LoadBalancer)$")
          @JsonPropertyDescription("ClusterIP, NodePort or LoadBalancer.")
          String type,
      @JsonPropertyDescription("For a load balancer.") @Nullable Map<String, String> annotations) {}
}
