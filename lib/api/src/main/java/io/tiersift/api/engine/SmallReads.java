package io.tiersift.api.engine;

import io.tiersift.engine.ObjectReader;
import io.tiersift.format.Lane;
import io.tiersift.format.wire.Outline;
import java.io.EOFException;
import java.io.IOException;

/** Reads scattered bytes of a revision, with few calls. For one thread. */
public final class SmallReads {
  private static final int FIRST_WINDOW_BYTES = 16 << 10;
  private static final int MAX_WINDOW_BYTES = 2 << 20;
  private static final int NEAR_BYTES = 128 << 10;

  private final Revision revision;
  private final LanePages headers;
  private byte[] window = {};
  private long windowStart;

  public SmallReads(Revision revision) {
    this.revision = revision;
    headers = new LanePages(revision, Lane.HEADERS);
  }

  /** Reads bytes that are likely to lie in the header lane. If they do, no other chunk is read. */
  public void readHeaders(long offset, byte[] into, int length) throws IOException {
    for (int done = 0; done < length; ) {
      long at = offset + done;
      Outline page = headers.at(at);
      Outline.Span span = page.firstPast(at);
      int count;
      if (span != null && span.offset() <= at) {
        count = (int) Math.min(length - done, span.end() - at);
        page.headers().get(span.from() + (int) (at - span.offset()), into, done, count);
      } else {
        count = (int) Math.min(length - done, (span == null ? page.end() : span.offset()) - at);
        read(at, into, done, count);
      }
      done += count;
    }
  }

  /** Reads a range, which must lie within the object, through a read-ahead buffer. */
  public void read(long offset, byte[] into, int at, int length) throws IOException {
    long windowEnd = windowStart + window.length;
    if (offset < windowStart || offset + length > windowEnd) {
      boolean follows = offset >= windowStart && offset - windowEnd <= NEAR_BYTES;
      int ahead =
          Math.clamp(follows ? 2L * window.length : 0, FIRST_WINDOW_BYTES, MAX_WINDOW_BYTES);
      window =
          fetch(
              offset,
              (int) Math.min(Math.max(length, ahead), revision.info().sizeBytes() - offset));
      windowStart = offset;
    }
    System.arraycopy(window, (int) (offset - windowStart), into, at, length);
  }

  private byte[] fetch(long offset, int length) throws IOException {
    try (ObjectReader reader = revision.read(offset, length)) {
      byte[] bytes = new byte[length];
      // Reading on to the end makes the client verify the appliance's checksum.
      if (reader.readNBytes(bytes, 0, length) < length || reader.read() >= 0) {
        throw new EOFException(revision.info().name() + " is not as long as it was said to be");
      }
      return bytes;
    }
  }
}
