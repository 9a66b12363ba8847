package io.tiersift.appliance.http;

import io.tiersift.api.engine.PinnedObject;
import io.tiersift.engine.ObjectReader;
import io.tiersift.engine.ReadReport;
import java.io.IOException;
import java.io.InputStream;
import org.jspecify.annotations.Nullable;

/**
 * Reads a range of an object. Closing it frees its buffers, and a later read goes on where it was.
 */
public final class ResumingReader extends InputStream {
  private final PinnedObject object;
  private final long end;
  private long position;
  private ReadReport report = ReadReport.NONE;
  private @Nullable ObjectReader reader;

  public ResumingReader(PinnedObject object, long offset, long length) {
    this.object = object;
    position = offset;
    end = offset + length;
  }

  @Override
  public int read() throws IOException {
    byte[] one = new byte[1];
    return read(one, 0, 1) < 0 ? -1 : Byte.toUnsignedInt(one[0]);
  }

  @Override
  public int read(byte[] bytes, int offset, int length) throws IOException {
    if (reader == null) {
      reader = object.read(position, end - position);
    }
    int count = reader.read(bytes, offset, length);
    position += Math.max(0, count);
    return count;
  }

  @Override
  public void close() {
    if (reader != null) {
      report = report.plus(reader.report());
      reader.close();
      reader = null;
    }
  }

  /** Returns the cost of the reads up to the last {@link #close}. */
  ReadReport report() {
    return report;
  }

  PinnedObject object() {
    return object;
  }
}
