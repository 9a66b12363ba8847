package io.tiersift.cli;

import java.time.Duration;
import picocli.CommandLine.ITypeConverter;
import picocli.CommandLine.TypeConversionException;

/** Reads a period such as {@code 30d}. It has no {@code m}, which could be taken for months. */
final class PeriodConverter implements ITypeConverter<Duration> {
  @Override
  public Duration convert(String text) {
    if (!text.matches("[1-9][0-9]{0,8}[shd]")) {
      throw new TypeConversionException(
          "a period is a whole number above zero with s, h or d, such as 30d");
    }
    long count = Long.parseLong(text.substring(0, text.length() - 1));
    return switch (text.charAt(text.length() - 1)) {
      case 's' -> Duration.ofSeconds(count);
      case 'h' -> Duration.ofHours(count);
      default -> Duration.ofDays(count);
    };
  }

  /** Writes a period in the same form. */
  static String format(Duration period) {
    long seconds = period.toSeconds();
    return seconds % 86_400 == 0
        ? period.toDays() + "d"
        : seconds % 3600 == 0 ? period.toHours() + "h" : seconds + "s";
  }
}
