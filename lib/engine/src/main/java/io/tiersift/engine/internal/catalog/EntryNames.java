package io.tiersift.engine.internal.catalog;

import io.tiersift.format.version.Version;
import java.util.HexFormat;

/**
 * The names under which the catalog, its indexes and the journals keep versions. A current version
 * is kept under its object's name. All others come after those, so that a listing of objects never
 * meets them: by name, and those of one name from the newest back.
 */
public final class EntryNames {
  // No bucket's name starts with this, or with anything greater.
  private static final String HISTORY = "~";
  // A key can hold any character. With its zeros escaped, the end sorts before all that can follow.
  private static final String ZERO = "\0";
  private static final String ESCAPED_ZERO = "\0\1";
  private static final String END = "\0\0";
  private static final int STAMP_DIGITS = 16;

  private EntryNames() {}

  static String of(String name, Version version) {
    return version.isCurrent() ? name : inHistory(name, version.stamp());
  }

  static String inHistory(String name, long stamp) {
    return historyOf(name) + HexFormat.of().toHexDigits(~stamp);
  }

  /** Returns the start of the entries of one name's old versions and delete markers. */
  static String historyOf(String name) {
    return historyUnder(name) + END;
  }

  /** Returns the same for all names with a prefix. */
  static String historyUnder(String prefix) {
    return HISTORY + prefix.replace(ZERO, ESCAPED_ZERO);
  }

  static boolean isInHistory(String entry) {
    return entry.startsWith(HISTORY);
  }

  /** Returns the name of an entry's object. */
  public static String objectOf(String entry) {
    return isInHistory(entry)
        ? entry
            .substring(HISTORY.length(), entry.length() - END.length() - STAMP_DIGITS)
            .replace(ESCAPED_ZERO, ZERO)
        : entry;
  }
}
