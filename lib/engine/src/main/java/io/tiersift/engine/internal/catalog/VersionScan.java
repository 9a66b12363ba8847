package io.tiersift.engine.internal.catalog;

import io.tiersift.api.engine.Names;
import io.tiersift.engine.StoreException;
import io.tiersift.format.version.Version;
import io.tiersift.io.task.IoFunction;
import java.io.IOException;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Reads the versions and delete markers under a prefix from one snapshot: by name, and those of one
 * name from the newest back. It merges the current versions with the history.
 */
final class VersionScan {
  /** The records whose entries start in one way, read a page at a time. */
  private final class Run {
    private final IoFunction<String, List<ObjectRecord>> pageAfter;
    private final Deque<ObjectRecord> ready = new ArrayDeque<>();
    private @Nullable String after;

    Run(String after, IoFunction<String, List<ObjectRecord>> pageAfter) {
      this.after = after;
      this.pageAfter = pageAfter;
    }

    @Nullable ObjectRecord peek() throws IOException {
      if (ready.isEmpty() && after != null) {
        ready.addAll(pageAfter.apply(after));
        after = ready.size() < pageSize ? null : ready.getLast().entry();
      }
      return ready.peek();
    }
  }

  private final int pageSize;
  private final Run current;
  private final Run history;

  /**
   * Starts after a version of a name, or with null after all of them. If the null version is named
   * and has gone, its place is unknown, and the name starts again rather than lose any.
   */
  VersionScan(
      CatalogSnapshot now,
      String prefix,
      String afterName,
      @Nullable String afterVersion,
      int pageSize)
      throws IOException {
    this.pageSize = pageSize;
    VersionStack stack = new VersionStack(now, afterName);
    long below = afterVersion == null ? 0 : stampOf(afterVersion, stack);
    current = new Run(afterName, after -> now.objects(prefix, after, pageSize));
    history =
        new Run(
            EntryNames.inHistory(afterName, below),
            after -> now.entries(EntryNames.historyUnder(prefix), after, pageSize));
    // It was an old version when the last page was read, or that page ended before it.
    ObjectRecord reinstated = below > 0 && afterName.startsWith(prefix) ? stack.current() : null;
    if (reinstated != null && reinstated.version().stamp() < below) {
      current.ready.add(reinstated);
    }
  }

  private static long stampOf(String version, VersionStack stack) throws IOException {
    if (version.equals(Version.NULL_ID)) {
      ObjectRecord found = stack.find(version);
      return found == null ? Long.MAX_VALUE : found.version().stamp();
    }
    return Version.stampOf(version)
        .orElseThrow(
            () ->
                new StoreException(StoreException.Kind.INVALID, "that is not the id of a version"));
  }

  @Nullable ObjectRecord next() throws IOException {
    ObjectRecord object = current.peek();
    ObjectRecord old = history.peek();
    boolean isCurrentNext =
        old == null || (object != null && Names.ORDER.compare(object.name(), old.name()) <= 0);
    return (isCurrentNext ? current : history).ready.poll();
  }
}
