package io.tiersift.cli;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.HexFormat;
import java.util.List;
import java.util.Locale;

/** Formats figures, names and tables for people to read. */
final class Text {
  private static final List<String> UNITS = List.of("KiB", "MiB", "GiB", "TiB", "PiB", "EiB");

  private Text() {}

  static String size(long bytes) {
    if (bytes < 1024) {
      return bytes + " B";
    }
    double value = bytes / 1024.0;
    int unit = 0;
    for (; value >= 1023.95; unit++) {
      value /= 1024;
    }
    return String.format(Locale.ROOT, "%.1f %s", value, UNITS.get(unit));
  }

  static String count(long number, String noun) {
    return number + " " + noun + (number == 1 ? "" : "s");
  }

  static String objects(long number, long bytes) {
    return count(number, "object") + " (" + size(bytes) + ")";
  }

  /**
   * Formats an amount of dollars to the cent, or to two significant digits if it is less than ten
   * cents.
   */
  static String dollars(double amount) {
    double size = Math.abs(amount);
    int places = size == 0 || size >= 0.1 ? 2 : Math.min(9, 1 - (int) Math.floor(Math.log10(size)));
    return String.format(Locale.ROOT, "%s$%." + places + "f", amount < 0 ? "-" : "", size);
  }

  static String factor(double ratio) {
    return String.format(Locale.ROOT, "%.1fx", ratio);
  }

  /** Escapes what could move a terminal's cursor, reorder a line or pass for another line. */
  static String printable(String text) {
    StringBuilder shown = new StringBuilder();
    for (int i = 0; i < text.length(); i++) {
      char c = text.charAt(i);
      if (c == '\\') {
        shown.append("\\\\");
      } else if (c == '\n') {
        shown.append("\\n");
      } else if (Character.isLowSurrogate(c)
          && (i == 0 || !Character.isHighSurrogate(text.charAt(i - 1)))) {
        // A file's name has a byte here that is not UTF-8.
        shown.append("\\x").append(HexFormat.of().toHexDigits((byte) c));
      } else if (Character.isISOControl(c)
          || (c >= 0x2028 && c <= 0x202E)
          || (c >= 0x2066 && c <= 0x2069)) {
        shown.append("\\u").append(HexFormat.of().toHexDigits(c));
      } else {
        shown.append(c);
      }
    }
    return shown.toString();
  }

  /** Lays out rows under a heading row: the first column to the left, the others to the right. */
  static List<String> table(List<List<String>> rows) {
    int[] widths = new int[rows.getFirst().size()];
    for (List<String> row : rows) {
      Arrays.setAll(widths, column -> Math.max(widths[column], row.get(column).length()));
    }
    List<String> lines = new ArrayList<>();
    for (List<String> row : rows) {
      StringBuilder line =
          new StringBuilder(row.getFirst()).repeat(' ', widths[0] - row.getFirst().length());
      for (int column = 1; column < widths.length; column++) {
        line.repeat(' ', 2 + widths[column] - row.get(column).length()).append(row.get(column));
      }
      lines.add(line.toString().stripTrailing());
    }
    return lines;
  }
}
