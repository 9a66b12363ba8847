package io.tiersift.appliance.auth;

import io.tiersift.appliance.http.ErrorCode;
import io.tiersift.objectstore.ObjectStoreException;
import java.io.IOException;
import java.io.InputStream;
import java.nio.ByteBuffer;
import java.util.Map;
import java.util.concurrent.Semaphore;
import java.util.concurrent.TimeUnit;

/**
 * The content of a request, as a stream. Its bytes are not verified until a read has reported the
 * end of the stream.
 */
public abstract class RequestPayload extends InputStream {
  private static final int USUAL_DOCUMENT_BYTES = 256 << 10;
  // Any request may buffer a document of the usual size. Only a few at a time may buffer more.
  private static final Semaphore LARGE_DOCUMENTS = new Semaphore(8, true);

  public static RequestPayload unsignedChunks(InputStream body) {
    return new ChunkedPayload(body, null, true);
  }

  /** The headers that followed the content, once that has ended. */
  public Map<String, String> trailers() {
    return Map.of();
  }

  @Override
  public abstract int read(byte[] bytes, int offset, int length) throws IOException;

  @Override
  public final int read() throws IOException {
    byte[] one = new byte[1];
    return read(one, 0, 1) < 0 ? -1 : Byte.toUnsignedInt(one[0]);
  }

  /** Reads the whole content into memory, for a document such as XML or JSON. */
  public final byte[] readUpTo(int maxBytes) throws IOException {
    byte[] start = readNBytes(USUAL_DOCUMENT_BYTES);
    if (start.length < USUAL_DOCUMENT_BYTES) {
      return start;
    }
    try {
      ErrorCode.SlowDown.throwUnless(
          LARGE_DOCUMENTS.tryAcquire(10, TimeUnit.SECONDS),
          "Too many large requests are under way.");
    } catch (InterruptedException e) {
      throw ObjectStoreException.interrupted();
    }
    try {
      byte[] rest = readNBytes(maxBytes - start.length + 1);
      ErrorCode.MaxMessageLengthExceeded.throwUnless(
          start.length + rest.length <= maxBytes, "The body has more than " + maxBytes + " bytes.");
      return ByteBuffer.allocate(start.length + rest.length).put(start).put(rest).array();
    } finally {
      LARGE_DOCUMENTS.release();
    }
  }
}
