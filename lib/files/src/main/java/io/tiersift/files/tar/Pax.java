package io.tiersift.files.tar;

import io.tiersift.files.posix.Name;
import java.math.BigDecimal;
import java.time.Instant;
import java.util.Map;
import java.util.StringJoiner;

/**
 * Writes and parses the records of a PAX extended header. Keys and values have one char for each
 * byte.
 */
final class Pax {
  static final int MAX_BYTES = 8 << 20;
  static final String ATTRIBUTE = "SCHILY.xattr.";
  static final String SPARSE = "GNU.sparse.";
  private static final int NANO_DIGITS = 9;

  private Pax() {}

  static void append(StringBuilder records, String key, String value) {
    int rest = key.length() + value.length() + " =\n".length();
    // The length counts its own digits.
    int length = rest + Integer.toString(rest + Integer.toString(rest).length()).length();
    records.append(length).append(' ').append(key).append('=').append(value).append('\n');
  }

  static void parse(String records, Map<String, String> into) throws TarFormatException {
    StringJoiner sparseMap = new StringJoiner(",");
    for (int at = 0; at < records.length() && records.charAt(at) != 0; ) {
      int space = records.indexOf(' ', at);
      int equals = records.indexOf('=', at);
      long end = space < 0 ? -1 : at + number(records.substring(at, space));
      if (equals < space
          || end <= equals
          || end > records.length()
          || records.charAt((int) end - 1) != '\n') {
        throw new TarFormatException("a PAX record is malformed");
      }
      String key = records.substring(space + 1, equals);
      String value = records.substring(equals + 1, (int) end - 1);
      // Version 0.0 of sparse files repeats these keys, for what 0.1 has in one list.
      if (key.equals(SPARSE + "offset") || key.equals(SPARSE + "numbytes")) {
        sparseMap.add(value);
      } else {
        into.put(key, value);
      }
      at = (int) end;
    }
    if (sparseMap.length() > 0) {
      into.put(SPARSE + "map", sparseMap.toString());
    }
  }

  static long number(String text) throws TarFormatException {
    try {
      long number = Long.parseLong(text);
      if (number >= 0 && number < 1L << 62) {
        return number;
      }
    } catch (NumberFormatException e) {
      // Reported below, like a number that is out of range.
    }
    throw new TarFormatException("a size, offset or owner is not a number within range");
  }

  static String format(Instant time) {
    return BigDecimal.valueOf(time.getEpochSecond())
        .add(BigDecimal.valueOf(time.getNano(), NANO_DIGITS))
        .toPlainString();
  }

  static Instant time(String text) throws TarFormatException {
    boolean negative = text.startsWith("-");
    int dot = text.indexOf('.');
    long seconds = number(text.substring(negative ? 1 : 0, dot < 0 ? text.length() : dot));
    long nanos =
        dot < 0 ? 0 : number((text.substring(dot + 1) + "000000000").substring(0, NANO_DIGITS));
    return negative ? time(-seconds).minusNanos(nanos) : time(seconds).plusNanos(nanos);
  }

  /** Converts seconds since the epoch to a time, clamped to the years -9999 to 9999. */
  static Instant time(long seconds) {
    return Instant.ofEpochSecond(Math.clamp(seconds, -377_705_116_800L, 253_402_300_799L));
  }

  static String attributeKey(Name name) {
    return ATTRIBUTE + name.bytes().replace("%", "%25").replace("=", "%3D");
  }

  static Name attributeName(String key) {
    return new Name(key.substring(ATTRIBUTE.length()).replace("%3D", "=").replace("%25", "%"));
  }
}
