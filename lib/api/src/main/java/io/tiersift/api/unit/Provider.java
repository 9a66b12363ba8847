package io.tiersift.api.unit;

import java.util.List;

/** A kind of place where a unit can live. */
public enum Provider {
  DIRECTORY("file", List.of()),
  S3("s3", List.of("endpoint", "region", "profile", "class")),
  AZURE("azure", List.of("endpoint", "region", "account", "class")),
  GCS("gs", List.of("endpoint", "region", "class"));

  private final String scheme;

  @SuppressWarnings("ImmutableEnumChecker") // The list comes from List.of, so it is immutable.
  private final List<String> options;

  Provider(String scheme, List<String> options) {
    this.scheme = scheme;
    this.options = options;
  }

  /**
   * Returns the length of the shortest run of bytes that the provider is asked to copy by itself.
   */
  public int minRunBytes(int containerBytes) {
    return switch (this) {
      // The minimum size of a part in a multipart upload, whose source must be as large.
      case S3 -> 5 << 20;
      // Any range would do, but each is billed as a write.
      case AZURE -> Math.min(1 << 20, containerBytes / 4);
      case DIRECTORY, GCS -> Integer.MAX_VALUE;
    };
  }

  /** What its URLs start with. */
  public String prefix() {
    return scheme + "://";
  }

  /** The options of its URLs, beside those that every provider has. */
  List<String> options() {
    return options;
  }

  /** The variables that can hold its static credentials. */
  public List<String> credentialVariables() {
    return switch (this) {
      case DIRECTORY -> List.of();
      case S3 -> List.of("AWS_ACCESS_KEY_ID", "AWS_SECRET_ACCESS_KEY", "AWS_SESSION_TOKEN");
      case AZURE ->
          List.of(
              "AZURE_STORAGE_KEY", "AZURE_STORAGE_SAS_TOKEN", "AZURE_STORAGE_CONNECTION_STRING");
      case GCS -> List.of("GOOGLE_CREDENTIALS");
    };
  }
}
