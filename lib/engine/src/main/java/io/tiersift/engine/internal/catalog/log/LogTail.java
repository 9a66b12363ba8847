package io.tiersift.engine.internal.catalog.log;

import io.tiersift.engine.internal.env.Changes;
import java.io.IOException;
import java.util.Optional;
import java.util.OptionalLong;
import org.jspecify.annotations.Nullable;

/**
 * A place in the log from which the later transactions can be read, while more are appended.
 * Immutable.
 */
public final class LogTail {
  /** Receives a whole transaction, and returns whether it wants the next. */
  public interface Visitor {
    boolean visit(Changes transaction) throws IOException;
  }

  private final LogFiles files;
  private final LogPosition position;
  private final long segment;
  private final long offset;

  private LogTail(LogFiles files, LogPosition position, long segment, long offset) {
    this.files = files;
    this.position = position;
    this.segment = segment;
    this.offset = offset;
  }

  /** Returns the place after a state, or empty if the log no longer reaches back to it. */
  static Optional<LogTail> after(LogPosition position, LogFiles files) throws IOException {
    OptionalLong segment = files.segmentAfter(position.sequence(), Long.MAX_VALUE);
    return segment.isEmpty()
        ? Optional.empty()
        : Optional.of(new LogTail(files, position, segment.getAsLong(), 0));
  }

  public LogPosition position() {
    return position;
  }

  /**
   * Visits the transactions up to a durable state, and returns the place after the last one
   * visited. Returns empty if the log does not lead on, because it was trimmed or is damaged.
   */
  public Optional<LogTail> read(LogPosition durable, Visitor visitor) throws IOException {
    LogTail tail = this;
    while (durable.isAfter(tail.position)) {
      // Whatever this segment has beyond the next one's start is void.
      long segmentEnd = files.startOf(tail.segment + 1);
      RecordReader records = files.read(files.segment(tail.segment), tail.offset);
      while (tail.position.sequence() < Math.min(segmentEnd, durable.sequence())) {
        Changes changes = new Changes();
        LogPosition next = tail.readNext(records, changes);
        if (next == null) {
          return Optional.empty();
        }
        tail = new LogTail(files, next, tail.segment, records.offset());
        if (!visitor.visit(changes)) {
          return Optional.of(tail);
        }
      }
      if (durable.isAfter(tail.position)) {
        tail = new LogTail(files, tail.position, tail.segment + 1, 0);
      }
    }
    return Optional.of(tail);
  }

  /**
   * Reads the next transaction into {@code changes}, and returns the state that it leads to, or
   * null if it is not there whole.
   */
  private @Nullable LogPosition readNext(RecordReader records, Changes changes) throws IOException {
    int parts = 0;
    for (LogRecord record = records.next(); record != null; record = records.next()) {
      if (record.position().isAfter(position)) {
        if (!record.follows(position) || record.part() != parts++) {
          return null;
        }
        record.changes().list().forEach(changes::add);
        if (record.isLastPart()) {
          return record.position();
        }
      }
    }
    return null;
  }
}
