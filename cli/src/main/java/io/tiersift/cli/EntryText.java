package io.tiersift.cli;

import io.tiersift.files.posix.FileType;
import io.tiersift.files.posix.Name;
import io.tiersift.files.tar.Entry;
import java.time.temporal.ChronoUnit;
import java.util.Base64;

/** Formats an entry of a tar file for a listing, as a line of text or as JSON. */
final class EntryText {
  private EntryText() {}

  static String line(Entry entry) {
    String link =
        switch (entry.kind()) {
          case SYMLINK -> " -> " + entry.target();
          case HARD_LINK -> " is also " + entry.target();
          default -> "";
        };
    return "%s  %-11s  %10s  %s  %s%s"
        .formatted(
            mode(entry),
            entry.uid() + ":" + entry.gid(),
            Text.size(entry.size()),
            entry.modified().truncatedTo(ChronoUnit.SECONDS),
            entry.name(),
            link);
  }

  private static String mode(Entry entry) {
    StringBuilder mode =
        new StringBuilder()
            .append(
                switch (entry.kind()) {
                  case FILE -> '-';
                  case DIRECTORY -> 'd';
                  case SYMLINK -> 'l';
                  case HARD_LINK -> 'h';
                  case CHARACTER_DEVICE -> 'c';
                  case BLOCK_DEVICE -> 'b';
                  case FIFO -> 'p';
                  case OTHER -> '?';
                });
    for (int whose = 2; whose >= 0; whose--) {
      int bits = entry.mode() >> (3 * whose);
      boolean isSpecial = (entry.mode() & (01000 << whose)) != 0;
      mode.append((bits & 4) == 0 ? '-' : 'r')
          .append((bits & 2) == 0 ? '-' : 'w')
          .append((!isSpecial ? "-x" : whose == 0 ? "Tt" : "Ss").charAt(bits & 1));
    }
    return mode.toString();
  }

  static Json json(Entry entry) {
    Json json =
        withName(new Json(), "path", entry.name())
            .and(
                "type",
                switch (entry.kind()) {
                  case FILE -> "file";
                  case DIRECTORY -> "directory";
                  case SYMLINK -> "symlink";
                  case HARD_LINK -> "hardLink";
                  case CHARACTER_DEVICE -> "characterDevice";
                  case BLOCK_DEVICE -> "blockDevice";
                  case FIFO -> "fifo";
                  case OTHER -> "other";
                })
            .and("size", entry.size())
            .and("mode", entry.mode())
            .and("uid", entry.uid())
            .and("gid", entry.gid())
            .and("modified", entry.modified().toString());
    return entry.kind() == FileType.SYMLINK || entry.kind() == FileType.HARD_LINK
        ? withName(json, "target", entry.target())
        : json;
  }

  /**
   * Adds a name to a JSON object. JSON has only text, so a name that is not UTF-8 is escaped, and
   * its exact bytes go into a second field in Base64.
   */
  private static Json withName(Json json, String field, Name name) {
    return name.isUtf8()
        ? json.and(field, name.toString())
        : json.and(field, Text.printable(name.toString()))
            .and(field + "Base64", Base64.getEncoder().encodeToString(name.toBytes()));
  }
}
