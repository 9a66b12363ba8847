package io.tiersift.engine.internal.catalog.log;

import io.tiersift.engine.internal.env.Failures;
import io.tiersift.format.FormatException;
import io.tiersift.format.Frame;
import io.tiersift.format.RegionKey;
import io.tiersift.format.RegionSealer;
import io.tiersift.io.disk.Disk;
import io.tiersift.io.disk.DiskErrors;
import java.io.IOException;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/** Reads the records of one file of the log in order, and steps over whatever is damaged. */
final class RecordReader {
  private static final int WINDOW_BYTES = 256 << 10;
  private static final int MAX_RECORD_BYTES =
      RegionSealer.MAX_PLAIN_BYTES + RegionKey.OVERHEAD_BYTES;

  private final Path file;
  private final String subject;
  private final RegionSealer sealer;
  private final Disk disk;
  private byte[] window = {};
  private long windowStart;
  private int at;
  private boolean atEndOfFile;
  private boolean skipped;

  RecordReader(Path file, long offset, RegionSealer sealer, Disk disk) {
    windowStart = offset;
    this.file = file;
    this.sealer = sealer;
    this.disk = disk;
    subject = file.toString();
  }

  /**
   * Whether the reader has skipped bytes that were not a valid record: damage, or a write that a
   * crash tore.
   */
  boolean hasSkipped() {
    return skipped;
  }

  /** Returns where in the file the last record that was read ends. */
  long offset() {
    return windowStart + at;
  }

  /** Returns the next whole record, or null at the end. */
  @Nullable LogRecord next() throws IOException {
    for (byte[] sealed = nextSealed(); sealed != null; sealed = nextSealed()) {
      LogRecord record = open(sealed);
      if (record != null) {
        return record;
      }
    }
    return null;
  }

  /** Returns the file's last record. It only checksums the others, which is much quicker. */
  @Nullable LogRecord last() throws IOException {
    byte[] last = null;
    for (byte[] sealed = nextSealed(); sealed != null; sealed = nextSealed()) {
      last = sealed;
    }
    return last == null ? null : open(last);
  }

  private @Nullable LogRecord open(byte[] sealed) throws IOException {
    try {
      return LogRecord.decode(sealer.open(RegionSealer.Purpose.LOG, sealed, subject), subject);
    } catch (FormatException e) {
      Failures.rethrowUnlessDamage(e);
      skipped = true;
      return null;
    }
  }

  private byte @Nullable [] nextSealed() throws IOException {
    while (hasInWindow(Frame.HEADER_BYTES)) {
      try {
        int length = Frame.statedBytes(window, at, MAX_RECORD_BYTES, subject);
        if (hasInWindow(length)) {
          RegionKey.verifyFrame(window, at, length, subject);
          at += length;
          return Arrays.copyOfRange(window, at - length, at);
        }
      } catch (FormatException e) {
        Failures.rethrowUnlessDamage(e);
      }
      skipped = true;
      int found = Frame.REGION.find(window, at + 1);
      at = found >= 0 ? found : window.length - Frame.HEADER_BYTES + 1;
    }
    skipped |= at < window.length;
    return null;
  }

  /**
   * Whether the window has {@code bytes} bytes from the current offset. If it has fewer, it first
   * reads on in the file.
   */
  private boolean hasInWindow(int bytes) throws IOException {
    if (window.length - at < bytes && !atEndOfFile) {
      int wanted = Math.max(bytes, WINDOW_BYTES);
      windowStart += at;
      at = 0;
      window = read(wanted);
      atEndOfFile = window.length < wanted;
    }
    return window.length - at >= bytes;
  }

  private byte[] read(int bytes) throws IOException {
    try {
      return disk.read(file, windowStart, bytes);
    } catch (IOException e) {
      if (!(e instanceof NoSuchFileException) && !DiskErrors.isMediaError(e)) {
        throw e;
      }
      skipped = true;
      return new byte[0];
    }
  }
}
