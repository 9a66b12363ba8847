package io.tiersift.cli;

import io.tiersift.files.work.Warnings;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;

/**
 * Prints the warnings of a backup or an extraction as they come, and keeps the first 1,000 for the
 * JSON output.
 */
final class WarningList implements Warnings {
  private static final int MAX_KEPT = 1000;

  private final Terminal terminal;
  private final Set<String> kept = new LinkedHashSet<>();
  private long count;

  WarningList(Terminal terminal) {
    this.terminal = terminal;
  }

  @Override
  public synchronized void add(String warning) {
    // A backup that starts over meets the same files again.
    if (!kept.contains(Text.printable(warning))) {
      terminal.error(warning);
      if (count++ < MAX_KEPT) {
        kept.add(Text.printable(warning));
      }
    }
  }

  synchronized Json addTo(Json result) {
    return result.and("warnings", List.copyOf(kept)).and("warningCount", count);
  }

  synchronized int exitCode() {
    return count == 0 ? ExitCode.DONE : ExitCode.WARNINGS;
  }
}
