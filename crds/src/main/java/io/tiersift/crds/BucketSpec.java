package io.tiersift.crds;

import com.fasterxml.jackson.annotation.JsonProperty;
import com.fasterxml.jackson.annotation.JsonPropertyDescription;
import io.fabric8.generator.annotation.Default;
import io.fabric8.generator.annotation.Pattern;
import io.fabric8.generator.annotation.Required;
import io.fabric8.generator.annotation.Size;
import io.fabric8.generator.annotation.ValidationRule;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Describes an S3 bucket of an appliance. */
@ValidationRule(
    value =
        "!has(oldSelf.retentionLock) || (has(self.retentionLock) && "
            + "duration(self.retentionLock.replace('d', 'h')).getSeconds() * (self.retentionLock.endsWith('d') ? 24 : 1)"
            + " >= "
            + "duration(oldSelf.retentionLock.replace('d', 'h')).getSeconds() * (oldSelf.retentionLock.endsWith('d') ? 24 : 1)"
            + ")",
    message = "a retention lock can only be lengthened")
@ValidationRule(
    value =
        "!has(oldSelf.protect) || (has(self.protect) && "
            + "duration(self.protect.replace('d', 'h')).getSeconds() * (self.protect.endsWith('d') ? 24 : 1)"
            + " >= "
            + "duration(oldSelf.protect.replace('d', 'h')).getSeconds() * (oldSelf.protect.endsWith('d') ? 24 : 1)"
            + ")",
    message = "protect can only be lengthened")
public record BucketSpec(
    @Required
        @Size(min = 3, max = 63)
        @Pattern(Formats.OBJECT_NAME)
        @JsonPropertyDescription("The bucket's name.")
        String name,
    @Size(max = 8)
        @ValidationRule(value = Formats.LIFE, message = Formats.LIFE_MESSAGE)
        @JsonPropertyDescription("Objects are removed, from any tier, at this age.")
        @Nullable String expireAfter,
    @Size(max = 8)
        @ValidationRule(value = Formats.LIFE, message = Formats.LIFE_MESSAGE)
        @JsonPropertyDescription(
            "Objects cannot be removed or overwritten before this age. It can only be lengthened.")
        @Nullable String retentionLock,
    @Size(max = 8)
        @ValidationRule(value = Formats.LIFE, message = Formats.LIFE_MESSAGE)
        @JsonPropertyDescription(
            "Whatever is overwritten or deleted stays for this long, and no key can remove it sooner. It can only be lengthened.")
        @Nullable String protect,
    @Size(max = 12)
        @ValidationRule(value = Formats.SIZE, message = Formats.SIZE_MESSAGE)
        @JsonPropertyDescription(
            "A write is refused if the bucket would then exceed this size. That counts old versions, and is before deduplication.")
        @Nullable String quota,
    @Size(max = 8)
        @ValidationRule(value = Formats.LIFE, message = Formats.LIFE_MESSAGE)
        @JsonPropertyDescription(
            "A backup counts as missing when nothing has been written for 1.25 times this period.")
        @Nullable String expectEvery,
    @JsonPropertyDescription("A Secret to generate, with a key for this bucket alone.")
        @Nullable Access secret) {

  /** Describes an access key that is limited to the bucket. */
  public record Access(
      @Required
          @Size(max = 253)
          @Pattern(Formats.OBJECT_NAME)
          @JsonPropertyDescription("The Secret's name.")
          String name,
      @Default("[\"Read\", \"Write\", \"Delete\"]")
          @Size(min = 1, max = 4)
          @JsonPropertyDescription("What the key may do.")
          List<Permission> permissions) {}

  /** Lists what a key may do. Writing includes overwriting. */
  public enum Permission {
    @JsonProperty("Read")
    READ,
    @JsonProperty("Write")
    WRITE,
    @JsonProperty("Delete")
    DELETE,
    @JsonProperty("Bypass")
    BYPASS
  }
}
