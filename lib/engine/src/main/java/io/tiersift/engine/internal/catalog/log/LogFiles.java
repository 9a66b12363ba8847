package io.tiersift.engine.internal.catalog.log;

import io.tiersift.engine.internal.env.Environment;
import io.tiersift.format.RegionSealer;
import io.tiersift.objectstore.ObjectStore;
import java.io.IOException;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.OptionalLong;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * The log's directory. Segments are numbered, and snapshot N holds the state at which segment N
 * starts. So the newest snapshot and the segments from its number on are the whole catalog.
 */
record LogFiles(Path directory, RegionSealer sealer, Environment env) {
  private static final int MIN_SEGMENT_BYTES = 4096;
  private static final Pattern NAME = Pattern.compile("([0-9]{10})\\.(segment|snapshot)");

  /**
   * The files that make up the current log.
   *
   * @param snapshot the number of the newest snapshot
   * @param segments the numbers of the segments from that snapshot's number on, in order
   */
  record Listing(OptionalLong snapshot, List<Long> segments) {
    boolean isEmpty() {
      return snapshot.isEmpty() && segments.isEmpty();
    }

    /** Whether there is a snapshot, and no segment is missing between it and the last. */
    boolean isUnbroken() {
      return snapshot.isPresent()
          && !segments.isEmpty()
          && segments.size() == lastNumber() - snapshot.getAsLong() + 1;
    }

    long lastNumber() {
      return segments.isEmpty() ? snapshot.orElse(0) : segments.getLast();
    }
  }

  Path segment(long number) {
    return directory.resolve(padded(number) + ".segment");
  }

  Path snapshot(long number) {
    return directory.resolve(padded(number) + ".snapshot");
  }

  private static String padded(long number) {
    String digits = Long.toString(number);
    return "0".repeat(10 - digits.length()) + digits;
  }

  /** Returns the temporary path at which a file is written before it is renamed into place. */
  static Path partial(Path file) {
    return file.resolveSibling(file.getFileName() + ObjectStore.Entry.LEFTOVER_SUFFIX);
  }

  /**
   * Returns the size at which a segment is full. It also bounds the size of a record, and how much
   * must be read to open the store.
   */
  int segmentBytes() {
    return Math.max(MIN_SEGMENT_BYTES, env.settings().containerBytes() / 4);
  }

  Listing list() throws IOException {
    OptionalLong snapshot = OptionalLong.empty();
    List<Long> segments = new ArrayList<>();
    for (Path file : env.disk().list(directory)) {
      Matcher name = NAME.matcher(file.getFileName().toString());
      if (name.matches() && name.group(2).equals("segment")) {
        segments.add(Long.parseLong(name.group(1)));
      } else if (name.matches()) {
        snapshot = OptionalLong.of(Long.parseLong(name.group(1)));
      }
    }
    long first = snapshot.orElse(0);
    segments.removeIf(number -> number < first);
    return new Listing(snapshot, segments);
  }

  /**
   * Deletes what a snapshot has made needless, and what crashes have left of earlier files. It
   * spares the segments from {@code firstKept} on.
   */
  void deleteBefore(long snapshot, long firstKept) throws IOException {
    for (Path file : env.disk().list(directory)) {
      Matcher name = NAME.matcher(file.getFileName().toString());
      if (name.lookingAt()
          && Long.parseLong(name.group(1))
              < (name.group(2).equals("segment") ? firstKept : snapshot)) {
        env.disk().delete(file);
      }
    }
  }

  long sizeOf(Path file) throws IOException {
    try {
      return env.disk().size(file);
    } catch (NoSuchFileException e) {
      return 0;
    }
  }

  long sizeBytes() throws IOException {
    long bytes = 0;
    for (Path file : env.disk().list(directory)) {
      bytes += sizeOf(file);
    }
    return bytes;
  }

  byte[] seal(LogRecord record) {
    return sealer.seal(RegionSealer.Purpose.LOG, record.encode(), env.random());
  }

  RecordReader read(Path file) {
    return read(file, 0);
  }

  RecordReader read(Path file, long offset) {
    return new RecordReader(file, offset, sealer, env.disk());
  }

  /**
   * Returns the sequence number at which a segment takes over from the one before, or {@link
   * Long#MAX_VALUE} if its start cannot be read.
   */
  long startOf(long segment) throws IOException {
    LogRecord first = read(segment(segment)).next();
    return first != null && first.type() == LogRecord.Type.START
        ? first.position().sequence()
        : Long.MAX_VALUE;
  }

  /**
   * Finds the segment that holds what comes after a transaction. Returns empty if there is none, or
   * if the segments after it have more than {@code maxBytes}.
   */
  OptionalLong segmentAfter(long sequence, long maxBytes) throws IOException {
    long bytes = 0;
    for (long number = list().lastNumber(); bytes <= maxBytes; number--) {
      long start = startOf(number);
      if (start == Long.MAX_VALUE) {
        break;
      }
      if (start <= sequence) {
        return OptionalLong.of(number);
      }
      bytes += sizeOf(segment(number));
    }
    return OptionalLong.empty();
  }
}
