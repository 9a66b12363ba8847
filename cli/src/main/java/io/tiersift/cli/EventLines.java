package io.tiersift.cli;

import io.tiersift.cloud.task.IoSupplier;
import io.tiersift.engine.server.StoreEvent;
import java.io.IOException;
import java.util.LinkedHashSet;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** Collects the store's events during a command, and prints them at its end. */
final class EventLines implements StoreEvent.Listener {
  private static final int MAX_LINES = 20;

  private final Set<StoreEvent> events = new LinkedHashSet<>();
  private long omitted;
  private volatile boolean isExamining;

  @Override
  public synchronized void on(StoreEvent event) {
    if (isExamining
        && (event.kind() == StoreEvent.Kind.DAMAGE_FOUND
            || event.kind() == StoreEvent.Kind.MENDED)) {
      return;
    }
    if (events.size() < MAX_LINES || event.kind() == StoreEvent.Kind.CATALOG_INCOMPLETE) {
      events.add(event);
    } else if (!events.contains(event)) {
      omitted++;
    }
  }

  /**
   * Leaves out what is found and mended while an examination runs, and what it says of the catalog.
   */
  <T> T exceptDamageDuring(IoSupplier<T> examination) throws IOException {
    isExamining = true;
    try {
      return examination.get();
    } finally {
      isExamining = false;
      synchronized (this) {
        events.removeIf(event -> event.kind() == StoreEvent.Kind.CATALOG_INCOMPLETE);
      }
    }
  }

  /**
   * Returns the exit code, which is that of a warning at best while the catalog is incomplete.
   *
   * @param failure the error that has been printed already, if any
   */
  synchronized int print(Terminal terminal, int exitCode, @Nullable String failure) {
    boolean failed = exitCode == ExitCode.FAILED || exitCode == ExitCode.USAGE;
    for (StoreEvent event : events) {
      boolean isWorthALine =
          switch (event.kind()) {
            case MENDED -> true;
            // It may be why an object was not found.
            case CATALOG_INCOMPLETE -> !event.message().equals(failure);
            // A command that has failed has said why, in one line.
            case DAMAGE_FOUND -> !failed && !isMended(event);
            case WRITE_FAILED, DELETE_FAILED -> !failed;
            case UPGRADED -> false;
          };
      if (isWorthALine) {
        terminal.error(event.message());
      }
    }
    if (omitted > 0 && !failed) {
      terminal.error("and " + omitted + " more such events; check reports the damage that is left");
    }
    boolean isIncomplete =
        events.stream().anyMatch(event -> event.kind() == StoreEvent.Kind.CATALOG_INCOMPLETE);
    return isIncomplete && !failed ? ExitCode.WARNINGS : exitCode;
  }

  /** The line for the mending then tells of the damage too. */
  private boolean isMended(StoreEvent damage) {
    return events.stream()
        .anyMatch(
            event ->
                event.kind() == StoreEvent.Kind.MENDED
                    && event.message().contains(damage.message()));
  }
}
