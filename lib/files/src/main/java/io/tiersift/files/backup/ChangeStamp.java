package io.tiersift.files.backup;

import io.tiersift.files.posix.FileType;
import io.tiersift.files.posix.Status;
import io.tiersift.files.tar.Entry;
import java.time.Duration;
import java.time.Instant;
import java.time.temporal.ChronoField;

/**
 * Builds and checks a file's change stamp: its ctime and inode, kept in the comment of its tar
 * entry. With the size and modification time, it tells the next backup that the file has not
 * changed.
 */
final class ChangeStamp {
  // File systems keep time in ticks. A second change within the same tick would leave the ctime as
  // it was.
  private static final Duration FINE_TICK = Duration.ofMillis(50);
  private static final Duration COARSE_TICK = Duration.ofSeconds(3);

  private ChangeStamp() {}

  /**
   * Returns the stamp of a file that is about to be read. It is empty if the file changed so
   * recently that a further change might not alter its ctime.
   */
  static String of(Status status, Instant now) {
    Duration tick =
        status.changed().get(ChronoField.NANO_OF_SECOND) % 1_000_000 == 0 ? COARSE_TICK : FINE_TICK;
    return status.changed().isBefore(now.minus(tick)) ? text(status) : "";
  }

  static boolean matches(Entry stored, Status status) {
    return stored.kind() == FileType.FILE
        && status.kind() == FileType.FILE
        && stored.size() == status.size()
        && stored.modified().equals(status.modified())
        && stored.comment().equals(text(status));
  }

  private static String text(Status status) {
    Instant changed = status.changed();
    return "ctime="
        + changed.getEpochSecond()
        + "+"
        + changed.getNano()
        + " inode="
        + status.id().inode();
  }
}
