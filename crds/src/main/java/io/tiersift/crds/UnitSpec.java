package io.tiersift.crds;

import com.fasterxml.jackson.annotation.JsonPropertyDescription;
import io.fabric8.generator.annotation.Default;
import io.fabric8.generator.annotation.Required;
import io.fabric8.generator.annotation.Size;
import io.fabric8.generator.annotation.ValidationRule;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** Describes the unit that a user wants. */
@ValidationRule(value = Formats.ONE_PROVIDER, message = Formats.ONE_PROVIDER_MESSAGE)
public record UnitSpec(
    @Required
        @ValidationRule(value = Formats.FIXED, message = "a unit cannot go to another appliance")
        @JsonPropertyDescription(
            "The DedupAppliance that the unit belongs to. It cannot be changed.")
        NameRef applianceRef,
    @JsonPropertyDescription(
            "A bucket in S3 or a compatible store. It can change to another address of the same unit.")
        Buckets.@Nullable S3 s3,
    @JsonPropertyDescription(
            "A container in Azure Blob Storage. It can change to another address of the same unit.")
        Buckets.@Nullable Azure azure,
    @JsonPropertyDescription(
            "A bucket in Google Cloud Storage. It can change to another address of the same unit.")
        Buckets.@Nullable Gcs gcs,
    @Default("{}")
        @Size(max = 10)
        @ValidationRule(
            value =
                "self.all(name, name in ['container-size', 'compression', 'stands-for', 'price-storage', 'price-put', 'price-get', 'price-retrieval', 'price-egress', 'price-copy', 'minimum-days'])",
            message =
                "the options are container-size, compression, stands-for, price-storage, price-put, price-get, price-retrieval, price-egress, price-copy and minimum-days")
        @JsonPropertyDescription(
            "The unit URL's container-size, compression, stands-for, minimum-days and price- options.")
        Map<String, String> options,
    @JsonPropertyDescription(
            "A Secret with the provider's variables. Default: the pods' workload identity.")
        @Nullable NameRef credentialsSecretRef,
    @Default("[]") @Size(max = 16) @JsonPropertyDescription("What moves to the unit, and when.")
        List<Policy> policies,
    @Default("{}") @JsonPropertyDescription("Its cleans and workers.") GcSpec gc,
    @Default("false")
        @JsonPropertyDescription(
            "Takes over the unit that is already in the bucket, unless the appliance has it. That needs the unit's master key, and shuts its former owner out.")
        Boolean recover,
    @Default("Retain")
        @JsonPropertyDescription(
            "With Delete, deleting this resource removes the unit's objects from the appliance and the bucket.")
        ReclaimPolicy reclaimPolicy)
    implements BucketLocation {

  /** Moves the objects under a prefix to the unit when they reach an age. */
  @ValidationRule(
      value =
          "!has(self.youngerThan) || "
              + "duration(self.youngerThan.replace('d', 'h')).getSeconds() * (self.youngerThan.endsWith('d') ? 24 : 1)"
              + " > "
              + "duration(self.olderThan.replace('d', 'h')).getSeconds() * (self.olderThan.endsWith('d') ? 24 : 1)",
      message = "youngerThan must be more than olderThan")
  public record Policy(
      @Required
          @Size(max = 1088)
          @JsonPropertyDescription(
              "The start of bucket/key, such as postgres/. Empty for all objects.")
          String prefix,
      @Required
          @Size(max = 8)
          @ValidationRule(value = Formats.AGE, message = Formats.AGE_MESSAGE)
          @JsonPropertyDescription("Objects move when they reach this age.")
          String olderThan,
      @Size(max = 8)
          @ValidationRule(value = Formats.AGE, message = Formats.AGE_MESSAGE)
          @JsonPropertyDescription("Objects that are older than this do not move.")
          @Nullable String youngerThan,
      @Size(max = 16)
          @ValidationRule(value = Formats.SIZE, message = Formats.SIZE_MESSAGE)
          @JsonPropertyDescription("The most that it uploads in a second.")
          @Nullable String bandwidth) {}
}
