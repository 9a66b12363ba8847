package io.tiersift.cli;

import io.tiersift.engine.ObjectReader;
import io.tiersift.engine.Progress;
import io.tiersift.engine.StoreException;
import io.tiersift.io.disk.DiskErrors;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;

/** Copies a stream with a progress bar, and says which end failed. */
record StreamCopier(String phase, long totalBytes, Progress progress) {
  // Large enough for few system calls, small enough to stay in the processor's cache.
  private static final int BUFFER_BYTES = 256 << 10;

  void copy(InputStream from, String fromName, OutputStream to, String toName) throws IOException {
    byte[] buffer = new byte[BUFFER_BYTES];
    for (long done = 0; ; ) {
      int count;
      try {
        count = from.read(buffer);
      } catch (IOException e) {
        throw named("read " + fromName, e);
      }
      if (count < 0) {
        return;
      }
      try {
        to.write(buffer, 0, count);
      } catch (IOException e) {
        throw named("write to " + toName, e);
      }
      done += count;
      progress.update(phase, done, totalBytes);
    }
  }

  /**
   * Copies as {@link #copy} does, but lets the reader write from its own buffers. It flushes at the
   * end.
   */
  void restore(ObjectReader from, String fromName, OutputStream to, String toName)
      throws IOException {
    final class Counting extends OutputStream {
      long done;
      // Tells a failed write from a failed read.
      boolean isWriting;

      @Override
      public void write(int value) throws IOException {
        write(new byte[] {(byte) value}, 0, 1);
      }

      @Override
      public void write(byte[] bytes, int offset, int length) throws IOException {
        isWriting = true;
        to.write(bytes, offset, length);
        isWriting = false;
        done += length;
        if (done % BUFFER_BYTES < length || done == totalBytes) {
          progress.update(phase, done, totalBytes);
        }
      }
    }
    Counting counting = new Counting();
    try {
      from.transferTo(counting);
      counting.isWriting = true;
      to.flush();
    } catch (IOException e) {
      throw named(counting.isWriting ? "write to " + toName : "read " + fromName, e);
    }
  }

  private static IOException named(String action, IOException failure) {
    return failure instanceof StoreException
        ? failure
        : new IOException("cannot " + action + ": " + DiskErrors.describe(failure), failure);
  }
}
