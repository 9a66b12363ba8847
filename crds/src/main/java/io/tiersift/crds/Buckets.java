package io.tiersift.crds;

import com.fasterxml.jackson.annotation.JsonPropertyDescription;
import io.fabric8.generator.annotation.Pattern;
import io.fabric8.generator.annotation.Required;
import io.fabric8.generator.annotation.Size;
import io.fabric8.generator.annotation.ValidationRule;
import org.jspecify.annotations.Nullable;

/** Holds a record for each provider that says where a unit or a replica is. */
public final class Buckets {
  private static final String NAME = "^[A-Za-z0-9_.-]+$";
  private static final String PREFIX = "^([A-Za-z0-9_=.-]*[A-Za-z0-9_=-](/|$))*$";

  /** Locates a prefix in S3 or a compatible store. */
  @ValidationRule(
      value = "has(self.region) || has(self.endpoint)",
      message = "a region or an endpoint must be set")
  public record S3(
      @Required @Size(min = 3, max = 255) @Pattern(NAME) @JsonPropertyDescription("It must exist.")
          String bucket,
      @Size(max = 500)
          @Pattern(PREFIX)
          @JsonPropertyDescription("A folder that nothing else uses. Default: the bucket's root.")
          @Nullable String prefix,
      @Size(max = 63) @Pattern(NAME) @JsonPropertyDescription("The bucket's region.")
          @Nullable String region,
      @Size(max = 512)
          @ValidationRule(value = Formats.URL, message = Formats.URL_MESSAGE)
          @JsonPropertyDescription("For a compatible store.")
          @Nullable String endpoint,
      @Size(max = 32)
          @Pattern("^(STANDARD|STANDARD_IA|ONEZONE_IA|INTELLIGENT_TIERING|GLACIER_IR)$")
          @JsonPropertyDescription(
              "For data containers: STANDARD, STANDARD_IA, ONEZONE_IA, INTELLIGENT_TIERING or GLACIER_IR.")
          @Nullable String storageClass) {}

  /** Locates a prefix in Azure Blob Storage. */
  public record Azure(
      @Required
          @Size(max = 24)
          @Pattern("^[a-z0-9]{3,24}$")
          @JsonPropertyDescription("The storage account.")
          String account,
      @Required @Size(min = 3, max = 63) @Pattern(NAME) @JsonPropertyDescription("It must exist.")
          String container,
      @Size(max = 500)
          @Pattern(PREFIX)
          @JsonPropertyDescription("A folder that nothing else uses. Default: the bucket's root.")
          @Nullable String prefix,
      @Size(max = 512)
          @ValidationRule(value = Formats.URL, message = Formats.URL_MESSAGE)
          @JsonPropertyDescription("For another cloud than the public one, or an emulator.")
          @Nullable String endpoint,
      @Size(max = 32)
          @Pattern("^(Hot|Cool|Cold)$")
          @JsonPropertyDescription("For data containers: Hot, Cool or Cold.")
          @Nullable String storageClass) {}

  /** Locates a prefix in Google Cloud Storage. */
  public record Gcs(
      @Required @Size(min = 3, max = 255) @Pattern(NAME) @JsonPropertyDescription("It must exist.")
          String bucket,
      @Size(max = 500)
          @Pattern(PREFIX)
          @JsonPropertyDescription("A folder that nothing else uses. Default: the bucket's root.")
          @Nullable String prefix,
      @Size(max = 512)
          @ValidationRule(value = Formats.URL, message = Formats.URL_MESSAGE)
          @JsonPropertyDescription("For a private endpoint, or an emulator.")
          @Nullable String endpoint,
      @Size(max = 32)
          @Pattern("^(STANDARD|NEARLINE|COLDLINE)$")
          @JsonPropertyDescription("For data containers: STANDARD, NEARLINE or COLDLINE.")
          @Nullable String storageClass) {}

  private Buckets() {}
}
