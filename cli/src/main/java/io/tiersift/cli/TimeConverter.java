package io.tiersift.cli;

import java.time.DateTimeException;
import java.time.Instant;
import java.time.OffsetDateTime;
import picocli.CommandLine.ITypeConverter;
import picocli.CommandLine.TypeConversionException;

/** Reads a time. It must name its zone: a wrong guess would restore the state of another hour. */
final class TimeConverter implements ITypeConverter<Instant> {
  @Override
  public Instant convert(String text) {
    try {
      if (text.matches("[0-9]{4}-.*")) {
        return OffsetDateTime.parse(text.replace(' ', 'T').replace(',', '.')).toInstant();
      }
    } catch (DateTimeException e) {
      // Refused below.
    }
    throw new TypeConversionException(
        "a time has a date, an hour and a zone, such as 2030-01-31T14:00:00Z or 2030-01-31T15:00+01:00");
  }
}
