package io.tiersift.crds;

import io.fabric8.kubernetes.api.model.Quantity;
import java.time.Duration;
import org.jspecify.annotations.Nullable;

/** Defines and parses the forms of text that several fields share. */
public final class Formats {
  public static final String GROUP = "tiersift.io";
  static final String VERSION = "v1alpha1";

  static final String AGE = "self.matches('^[0-9]{1,5}[smhd]$')";
  static final String AGE_MESSAGE = "must be a whole number with s, m, h or d, such as 14d";
  // Someone who takes 6m for six months would lose their backups.
  static final String LIFE = "self.matches('^[1-9][0-9]{0,4}[shd]$')";
  static final String LIFE_MESSAGE =
      "must be a whole number above zero with s, h or d, such as 365d";
  static final String DELAY = "self.matches('^(never|[0-9]{1,5}[smhd])$')";
  static final String DELAY_MESSAGE =
      "must be never, or a whole number with s, m, h or d, such as 10s";
  static final String SIZE = "self.matches('^[0-9]{1,6}([.][0-9]{1,3})?([kMGT]|[KMGT]i)$')";
  static final String SIZE_MESSAGE = "must be a number with a unit from Ki to Ti, such as 500Gi";
  static final String CRON = "self.matches('^[0-9A-Za-z*/,-]+( [0-9A-Za-z*/,-]+){4}$')";
  static final String CRON_MESSAGE = "must be five cron fields, such as '0 6 * * 2'";
  static final String URL = "self.matches('^https?://[^@?#\\\\s/]+(/[^@?#\\\\s]*)?$')";
  static final String URL_MESSAGE = "must be an http:// or https:// URL without a login or a query";
  static final String OBJECT_NAME = "^[a-z0-9]([a-z0-9.-]*[a-z0-9])?$";
  static final String ONE_PROVIDER =
      "[has(self.s3), has(self.azure), has(self.gcs)].exists_one(given, given)";
  static final String ONE_PROVIDER_MESSAGE = "exactly one of s3, azure and gcs must be set";
  static final String FIXED = "self == oldSelf";

  private Formats() {}

  /** Reads an age that the schema has let through. */
  public static Duration duration(String text) {
    long count = Long.parseLong(text.substring(0, text.length() - 1));
    return switch (text.charAt(text.length() - 1)) {
      case 's' -> Duration.ofSeconds(count);
      case 'm' -> Duration.ofMinutes(count);
      case 'h' -> Duration.ofHours(count);
      case 'd' -> Duration.ofDays(count);
      default -> throw new IllegalArgumentException(text + " " + AGE_MESSAGE);
    };
  }

  /** Reads a delay, which is null for never. */
  public static @Nullable Duration delay(String text) {
    return text.equals("never") ? null : duration(text);
  }

  public static long bytes(String size) {
    return Quantity.getAmountInBytes(new Quantity(size)).longValue();
  }
}
