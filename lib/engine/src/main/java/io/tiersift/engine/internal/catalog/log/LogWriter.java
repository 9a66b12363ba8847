package io.tiersift.engine.internal.catalog.log;

import static java.util.Objects.requireNonNull;

import io.tiersift.engine.internal.env.Changes;
import io.tiersift.io.disk.Disk;
import io.tiersift.io.task.IoRunnable;
import java.io.ByteArrayOutputStream;
import java.io.Closeable;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import java.util.Queue;
import java.util.concurrent.ConcurrentLinkedQueue;
import org.jspecify.annotations.Nullable;

/**
 * Appends transactions to the log's last segment.
 *
 * <p>After a write or sync has failed, the unsynced end of that segment is no longer trusted. The
 * next one starts at the last durable state and repeats the transactions since, which are kept in
 * memory for this.
 *
 * <p>One thread may {@link #append} while another is in {@link #sync}. The other methods need both
 * kept out.
 */
final class LogWriter implements Closeable {
  private record Unsynced(LogPosition position, List<byte[]> records) {}

  private final LogFiles files;
  private final Disk disk;
  private final Queue<Unsynced> unsynced = new ConcurrentLinkedQueue<>();
  private volatile Disk.@Nullable Appender segment;
  private volatile boolean failed;
  private volatile LogPosition durable;
  private volatile long number;
  private long segmentBytes;
  private AppendMode beginning;

  /** Says in which segment the next transaction is logged. */
  enum AppendMode {
    /** In the last segment, which ends cleanly at the current state. */
    SAME_SEGMENT,
    /**
     * In a new segment. The last one reaches the current state, but what follows there is torn or
     * void.
     */
    NEW_SEGMENT,
    /**
     * In a new segment after a gap, because the log does not lead to the current state. One segment
     * number is skipped, so that the file names show the gap.
     */
    AFTER_GAP
  }

  /** Makes a writer, which touches no file until {@link #open} is called. */
  LogWriter(LogFiles files, long lastSegment, LogPosition position, AppendMode beginning) {
    this.files = files;
    this.beginning = beginning;
    disk = files.env().disk();
    number = lastSegment;
    durable = position;
  }

  boolean isOpen() {
    return segment != null && !failed;
  }

  boolean isSegmentFull() {
    return segmentBytes >= files.segmentBytes();
  }

  long segmentNumber() {
    return number;
  }

  /** Whether the files on disk are known not to lead to the current state. */
  boolean mustSkipSegment() {
    return beginning == AppendMode.AFTER_GAP;
  }

  /** Whether the segment that this writer would append to has been deleted. */
  boolean hasLostSegment() throws IOException {
    return segment == null
        && !failed
        && !mustSkipSegment()
        && files.sizeOf(files.segment(number)) == 0;
  }

  void leaveGap() {
    beginning = AppendMode.AFTER_GAP;
    failed = true;
  }

  /** Makes all that was appended durable, and has a segment ready for more. */
  void open() throws IOException {
    if (segment == null && !failed && !mustSkipSegment()) {
      // The last process may have been killed before it synced the segment, or its name.
      segmentBytes = disk.size(files.segment(number));
      segment = disk.openForAppend(files.segment(number));
      sync(durable);
      disk.syncDirectory(files.directory());
    }
    if (failed || beginning != AppendMode.SAME_SEGMENT) {
      startSegment();
    }
  }

  /** Starts a segment that holds, durably, all that was appended since the last sync. */
  void startSegment() throws IOException {
    // Once the new file may exist, it voids whatever else the old one would get.
    failed = true;
    close();
    ByteArrayOutputStream content = new ByteArrayOutputStream();
    content.writeBytes(files.seal(LogRecord.start(durable)));
    unsynced.forEach(transaction -> transaction.records().forEach(content::writeBytes));
    long next = number + (mustSkipSegment() ? 2 : 1);
    Path file = files.segment(next);
    disk.createDirectories(files.directory());
    disk.delete(LogFiles.partial(file));
    disk.write(LogFiles.partial(file), content.toByteArray(), Disk.Access.DEFAULT);
    disk.rename(LogFiles.partial(file), file);
    disk.syncDirectory(files.directory());
    segment = disk.openForAppend(file);
    number = next;
    segmentBytes = content.size();
    beginning = AppendMode.SAME_SEGMENT;
    noteDurable(Long.MAX_VALUE);
    failed = false;
  }

  /**
   * Appends a transaction, and then has it applied. If either fails, the next segment voids it.
   * Returns its size in the log.
   */
  long append(LogPosition previous, LogPosition position, Changes changes, IoRunnable apply)
      throws IOException {
    List<byte[]> records =
        LogRecord.ofTransaction(previous, position, changes, files.segmentBytes()).stream()
            .map(files::seal)
            .toList();
    boolean done = false;
    try {
      for (byte[] record : records) {
        requireNonNull(segment).append(record);
      }
      apply.run();
      done = true;
    } finally {
      if (!done) {
        failed = true;
      }
    }
    unsynced.add(new Unsynced(position, records));
    long bytes = records.stream().mapToLong(record -> record.length).sum();
    segmentBytes += bytes;
    return bytes;
  }

  /**
   * Syncs the segment, which makes the transactions up to a state durable. They must have been
   * appended.
   */
  void sync(LogPosition through) throws IOException {
    try {
      requireNonNull(segment).sync();
    } catch (IOException e) {
      // The kernel may have dropped those pages, and would call the next sync a success.
      failed = true;
      throw e;
    }
    noteDurable(through.sequence());
  }

  private void noteDurable(long sequence) {
    while (!unsynced.isEmpty() && unsynced.element().position().sequence() <= sequence) {
      durable = unsynced.remove().position();
    }
  }

  @Override
  public void close() throws IOException {
    try (Disk.Appender _ = segment) {
      segment = null;
    }
  }
}
