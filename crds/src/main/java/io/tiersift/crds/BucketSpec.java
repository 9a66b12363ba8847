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
          @Size(min = 1, max = 3)
          @JsonPropertyDescription("What the key may do.")
          List<Permission> permissions) {}

  /** Lists what a key may do. Writing includes overwriting. */
  public enum Permission {
    @JsonProperty("Read")
    READ,
    @JsonProperty("Write")
    WRITE,
    @JsonProperty("Delete")
    DELETE
  }
}
