package io.tiersift.api.admin;

import static java.util.Objects.requireNonNull;

import com.fasterxml.jackson.annotation.JsonInclude;
import com.fasterxml.jackson.core.JsonParser;
import com.fasterxml.jackson.core.JsonProcessingException;
import com.fasterxml.jackson.databind.DeserializationContext;
import com.fasterxml.jackson.databind.DeserializationFeature;
import com.fasterxml.jackson.databind.JsonDeserializer;
import com.fasterxml.jackson.databind.JsonMappingException;
import com.fasterxml.jackson.databind.MapperFeature;
import com.fasterxml.jackson.databind.ObjectMapper;
import com.fasterxml.jackson.databind.SerializationFeature;
import com.fasterxml.jackson.databind.cfg.MapperBuilder;
import com.fasterxml.jackson.databind.json.JsonMapper;
import com.fasterxml.jackson.databind.module.SimpleModule;
import com.fasterxml.jackson.datatype.jsr310.JavaTimeModule;
import io.tiersift.api.engine.BucketLimits;
import io.tiersift.api.engine.Health;
import io.tiersift.api.engine.ObjectId;
import io.tiersift.api.engine.ReplicaSettings;
import io.tiersift.api.unit.UnitUrl;
import io.tiersift.engine.ObjectInfo;
import io.tiersift.engine.StoreException;
import io.tiersift.format.version.Versioning;
import io.tiersift.format.wire.WorkerProtocol;
import io.tiersift.io.Periods;
import io.tiersift.io.net.Network;
import java.io.IOException;
import java.net.URI;
import java.net.URISyntaxException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import org.eclipse.microprofile.openapi.annotations.media.Schema;
import org.jspecify.annotations.Nullable;

/**
 * What both sides of the admin API agree on. An appliance describes the API at {@code /_/openapi}.
 */
public final class Api {
  public static final String ROOT = "/_/v1";
  public static final String ACCESS_KEY_VARIABLE = "TIERSIFT_ACCESS_KEY";
  public static final String SECRET_KEY_VARIABLE = "TIERSIFT_SECRET_KEY";

  /** Names the replica from which an appliance that starts without a store recovers it. */
  public static final String REPLICA_URL_VARIABLE = "TIERSIFT_REPLICA_URL";

  /** If it is set, that replica is recovered only if it has this name for its owner. */
  public static final String REPLICA_OWNER_VARIABLE = "TIERSIFT_REPLICA_OWNER";

  /** Put before a provider's variable, it makes that variable count for that replica alone. */
  public static final String REPLICA_VARIABLE_PREFIX = "TIERSIFT_REPLICA_";

  /** The header that is on every answer of the admin API while the catalog may be incomplete. */
  public static final String CATALOG_INCOMPLETE_HEADER = "X-Tiersift-Catalog-Incomplete";

  /** Reads and writes the bodies. Times are ISO 8601, and enumerations are in upper case. */
  public static final ObjectMapper JSON = configured(JsonMapper.builder()).build();

  /** The body of every failure. */
  public record Problem(StoreException.Kind kind, String message) {
    public static Problem of(StoreException failure) {
      return new Problem(failure.kind(), String.valueOf(failure.getMessage()));
    }

    public StoreException toException() {
      return new StoreException(kind, message);
    }
  }

  /** Objects to remove or to estimate, and for an estimate perhaps a unit. */
  public record Selection(List<String> names, @Nullable String unit) {
    public Selection {
      names = List.copyOf(requireNonNull(names, "names is missing"));
    }
  }

  /** Objects as a listing gave them. */
  public record Listed(List<ObjectInfo> objects) {
    public Listed {
      objects = List.copyOf(requireNonNull(objects, "objects is missing"));
      objects.forEach(object -> requireNonNull(object.name(), "a name is missing"));
    }
  }

  /** Why objects were not removed, by their names. */
  public record Stayed(Map<String, String> reasons) {}

  /** A second name for an object. */
  public record Copy(String from, String to) {
    public Copy {
      requireNonNull(from, "from is missing");
      requireNonNull(to, "to is missing");
    }
  }

  /** Where a unit is to be. */
  public record UnitSpec(String url) {
    public UnitSpec {
      url = UnitUrl.parse(requireNonNull(url, "url is missing")).toString();
    }
  }

  /** Where and how the store is to be replicated. */
  public record ReplicaSpec(
      String url,
      @Schema(description = "Default: ASYNC") ReplicaSettings.@Nullable Mode mode,
      @Schema(description = "0 for no limit") long bytesPerSecond,
      @Schema(description = "What the replica calls its store. The operator sets it.")
          @Nullable String ownerName) {
    public ReplicaSpec {
      url = UnitUrl.parse(requireNonNull(url, "url is missing")).toString();
    }

    public static ReplicaSpec of(ReplicaSettings settings) {
      return new ReplicaSpec(
          settings.url(), settings.mode(), settings.bytesPerSecond(), settings.ownerName());
    }

    public ReplicaSettings settings() {
      return new ReplicaSettings(
          url,
          Objects.requireNonNullElse(mode, ReplicaSettings.Mode.ASYNC),
          bytesPerSecond,
          Objects.requireNonNullElse(ownerName, ""));
    }
  }

  /**
   * The variables with which the unit at a URL, and its workers, are reached. It never prints them.
   */
  public record Credentials(String url, @Schema(writeOnly = true) Map<String, String> variables) {
    private static final int MAX_VALUE_CHARS = 64 << 10;

    public Credentials {
      UnitUrl unit = UnitUrl.parse(requireNonNull(url, "url is missing"));
      List<String> known = new ArrayList<>(unit.provider().credentialVariables());
      known.addAll(List.of(Network.CA_TEXT_VARIABLE, WorkerProtocol.TOKEN_VARIABLE));
      if (!known.containsAll(requireNonNull(variables, "variables is missing").keySet())
          || variables.values().stream()
              .anyMatch(value -> value == null || value.length() > MAX_VALUE_CHARS)) {
        throw new IllegalArgumentException(
            "the variables of this unit are "
                + String.join(", ", known)
                + ", of up to 64 KiB each");
      }
      if (variables.containsKey("AWS_ACCESS_KEY_ID")
          != variables.containsKey("AWS_SECRET_ACCESS_KEY")) {
        throw new IllegalArgumentException(
            "AWS_ACCESS_KEY_ID and AWS_SECRET_ACCESS_KEY go together");
      }
      url = unit.toString();
      variables = Map.copyOf(variables);
    }

    @Override
    public String toString() {
      return "(credentials for " + url + ")";
    }
  }

  /** A task that starts once each time the stamp changes, however often it is put. */
  public record Trigger(String stamp, Task task) {
    public Trigger {
      requireNonNull(task, "task is missing");
      if (requireNonNull(stamp, "stamp is missing").length() > 256) {
        throw new IllegalArgumentException("a stamp has up to 256 characters");
      }
    }
  }

  /** The part of their time that jobs work while clients send or fetch objects. */
  public record Share(int percent) {
    public Share {
      if (percent < 1 || percent > 100) {
        throw new IllegalArgumentException("percent is 1 to 100");
      }
    }
  }

  /** An open offer. It must be renewed in each epoch. */
  public record OfferTerms(String id, int chunkBytes, Duration epoch) {}

  /**
   * A bit for each chunk of a batch that is to be sent, in Base64, from the low bit of the first
   * byte on.
   */
  public record Wanted(String chunks) {}

  /** A bucket's settings. */
  public record BucketSpec(
      @Nullable Duration retentionLock,
      @Nullable Versioning versioning,
      @Schema(
              description =
                  "How long whatever is overwritten or deleted stays. It can only be lengthened, and enables versioning.")
          @Nullable Duration protect,
      @Schema(description = "The most logical bytes, with old versions. 0 ends the quota.")
          @Nullable Long quotaBytes,
      @Schema(description = "How often a backup should arrive. Zero ends the expectation.")
          @Nullable Duration expectEvery) {
    public BucketSpec {
      var _ = new BucketLimits(quotaBytes, expectEvery);
    }

    public BucketSpec(
        @Nullable Duration retentionLock,
        @Nullable Versioning versioning,
        @Nullable Duration protect) {
      this(retentionLock, versioning, protect, null, null);
    }

    public BucketSpec with(BucketLimits limits) {
      return new BucketSpec(
          retentionLock, versioning, protect, limits.quotaBytes(), limits.expectEvery());
    }

    public BucketLimits limits() {
      return new BucketLimits(quotaBytes, expectEvery);
    }
  }

  /** An object, or one version of it. */
  public record VersionName(String name, @Nullable String version) {
    public VersionName {
      requireNonNull(name, "name is missing");
    }

    public static VersionName of(ObjectId object) {
      return new VersionName(object.name(), object.version());
    }
  }

  /** Some objects or versions. */
  public record VersionNames(List<VersionName> objects) {
    public VersionNames {
      objects = List.copyOf(requireNonNull(objects, "objects is missing"));
    }
  }

  /**
   * What the appliance knows to be wrong.
   *
   * @param unreadableSettings a sentence for each stored setting that this release cannot use
   */
  public record Integrity(
      @Schema(
              description =
                  "While catalogComplete is false, nothing is removed, overwritten or cleaned. The damage is by tier, and each list has the first 100 of each tier. Every container of the active tier was written or scrubbed after verifiedSince.")
          Health store,
      List<String> unreadableSettings) {}

  /** Where concerns are posted. It never prints the URL, whose path is often a secret. */
  public record Webhook(@Schema(writeOnly = true) String url) {
    public Webhook {
      if (requireNonNull(url, "url is missing").length() > 2048 || hostOf(url) == null) {
        throw new IllegalArgumentException(
            "a webhook's URL starts with http:// or https://, and has no login and up to 2,048 characters");
      }
    }

    public WebhookState state(@Nullable String problem) {
      return new WebhookState(hostOf(url), problem);
    }

    private static @Nullable String hostOf(String text) {
      try {
        URI url = new URI(text);
        return text.matches("https?://.*") && url.getUserInfo() == null && url.getPort() <= 65_535
            ? url.getHost()
            : null;
      } catch (URISyntaxException _) {
        return null;
      }
    }

    @Override
    public String toString() {
      return "(a webhook)";
    }
  }

  /**
   * How the webhook is.
   *
   * @param host missing if there is no webhook
   * @param problem why the last post failed, if it did
   */
  public record WebhookState(@Nullable String host, @Nullable String problem) {}

  /** What a change could not do. */
  public record Warnings(List<String> warnings) {}

  /** The text of the key file. */
  public record MasterKeyText(String key) {
    @Override
    public String toString() {
      return "(secret key)";
    }
  }

  /** The outcome of a rotation. The file is on the appliance. */
  public record Rotation(@Nullable String retiredKeyFile, List<String> warnings) {}

  /** Refuses a bare number. Jackson would take it for seconds, and expire objects after 365 s. */
  private static final class PeriodReader extends JsonDeserializer<Duration> {
    @Override
    public Duration deserialize(JsonParser json, DeserializationContext context)
        throws IOException {
      try {
        return Periods.parse(json.getText());
      } catch (IllegalArgumentException e) {
        throw JsonMappingException.from(json, e.getMessage(), e);
      }
    }
  }

  private Api() {}

  /** Has a mapper of any format read and write values as the admin API does. */
  public static <B extends MapperBuilder<?, B>> B configured(B builder) {
    return builder
        .addModule(new JavaTimeModule())
        .addModule(
            new SimpleModule("durations").addDeserializer(Duration.class, new PeriodReader()))
        .disable(
            SerializationFeature.WRITE_DATES_AS_TIMESTAMPS,
            SerializationFeature.WRITE_DURATIONS_AS_TIMESTAMPS)
        // A report's derived figures are not among its fields.
        .disable(MapperFeature.AUTO_DETECT_IS_GETTERS)
        .enable(MapperFeature.ACCEPT_CASE_INSENSITIVE_ENUMS)
        .enable(DeserializationFeature.FAIL_ON_TRAILING_TOKENS)
        .defaultPropertyInclusion(
            JsonInclude.Value.construct(
                JsonInclude.Include.NON_NULL, JsonInclude.Include.NON_NULL));
  }

  /** Writes a value as JSON. It is for values that were made here, and so can always be written. */
  public static String write(Object value) {
    try {
      return JSON.writeValueAsString(value);
    } catch (JsonProcessingException e) {
      throw new IllegalStateException(e);
    }
  }
}
