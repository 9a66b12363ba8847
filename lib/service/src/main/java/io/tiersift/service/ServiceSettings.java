package io.tiersift.service;

import java.util.Locale;
import org.jspecify.annotations.Nullable;

/**
 * Reads a service's settings. The setting {@code a.b} comes from the system property {@code
 * tiersift.a.b}, which the command sets, or else from the environment variable {@code
 * TIERSIFT_A_B}.
 */
public final class ServiceSettings {
  private ServiceSettings() {}

  public static @Nullable String get(String name) {
    String property = "tiersift." + name;
    String value =
        System.getProperty(
            property, System.getenv(property.toUpperCase(Locale.ROOT).replace('.', '_')));
    return value == null || value.isBlank() ? null : value.strip();
  }
}
