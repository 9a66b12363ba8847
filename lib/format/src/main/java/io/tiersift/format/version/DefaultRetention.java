package io.tiersift.format.version;

import io.tiersift.format.ByteReader;
import io.tiersift.format.ByteWriter;
import io.tiersift.format.FormatException;
import java.time.Duration;
import java.time.Instant;
import java.time.ZoneOffset;
import org.jspecify.annotations.Nullable;

/** The retention that a bucket gives to each new version which names none. */
public record DefaultRetention(Retention.Mode mode, int count, boolean isInYears) {
  public static final int MAX_YEARS = 100;
  public static final int MAX_DAYS = 36_500;

  public Retention from(Instant written) {
    return new Retention(
        mode,
        isInYears
            ? written.atZone(ZoneOffset.UTC).plusYears(count).toInstant()
            : written.plus(Duration.ofDays(count)));
  }

  static @Nullable DefaultRetention read(ByteReader in) throws FormatException {
    Retention.Mode mode = Retention.Mode.read(in);
    return mode == null
        ? null
        : new DefaultRetention(mode, in.numberUpTo(MAX_DAYS), in.numberUpTo(1) == 1);
  }

  static void write(@Nullable DefaultRetention rule, ByteWriter out) {
    Retention.Mode.write(rule == null ? null : rule.mode, out);
    if (rule != null) {
      out.number(rule.count).number(rule.isInYears ? 1 : 0);
    }
  }
}
