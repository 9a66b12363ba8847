package io.tiersift.engine.internal.log;

import static java.util.Objects.requireNonNull;

import io.tiersift.cloud.directory.Disk;
import io.tiersift.engine.internal.kv.Changes;
import io.tiersift.engine.internal.task.IoRunnable;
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
 * <p>After a write or sync has failed, nothing more is believed of that segment. The next one
 * starts at the last durable state and repeats the transactions since, which are kept in memory for
 * this.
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
  private Beginning beginning;

  /** How the next transaction gets into the log. */
  enum Beginning {
    /** The last segment ends cleanly at the current state. */
    SAME_SEGMENT,
    /** It reaches the current state, but what follows there is torn or void. */
    NEW_SEGMENT,
    /**
     * The log does not lead to the current state. A number is left out, so that its names show the
     * gap.
     */
    AFTER_GAP
  }

  /** It touches no file until it is opened. */
  LogWriter(LogFiles files, long lastSegment, LogPosition position, Beginning beginning) {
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
  boolean awaitsGap() {
    return beginning == Beginning.AFTER_GAP;
  }

  /** Whether the segment that it would go on with has been deleted. */
  boolean hasLostSegment() throws IOException {
    return segment == null && !failed && !awaitsGap() && files.sizeOf(files.segment(number)) == 0;
  }

  void leaveGap() {
    beginning = Beginning.AFTER_GAP;
    failed = true;
  }

  /** Makes all that was appended durable, and has a segment ready for more. */
  void open() throws IOException {
    if (segment == null && !failed && !awaitsGap()) {
      // The last process may have been killed before it synced the segment, or its name.
      segmentBytes = disk.size(files.segment(number));
      segment = disk.openForAppend(files.segment(number));
      sync(durable);
      disk.syncDirectory(files.directory());
    }
    if (failed || beginning != Beginning.SAME_SEGMENT) {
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
    long next = number + (awaitsGap() ? 2 : 1);
    Path file = files.segment(next);
    disk.createDirectories(files.directory());
    disk.delete(LogFiles.partial(file));
    disk.write(LogFiles.partial(file), content.toByteArray(), Disk.Access.DEFAULT);
    disk.rename(LogFiles.partial(file), file);
    disk.syncDirectory(files.directory());
    segment = disk.openForAppend(file);
    number = next;
    segmentBytes = content.size();
    beginning = Beginning.SAME_SEGMENT;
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

  /** Makes the transactions up to a state durable. They must have been appended. */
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
