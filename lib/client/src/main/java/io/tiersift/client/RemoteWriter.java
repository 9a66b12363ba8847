package io.tiersift.client;

import io.tiersift.api.engine.ReusingWriter;
import io.tiersift.api.engine.Revision;
import io.tiersift.engine.PutReport;
import io.tiersift.engine.StoreException;
import io.tiersift.format.wire.StoredRange;
import java.io.DataOutputStream;
import java.io.IOException;
import java.net.HttpURLConnection;
import java.util.zip.CRC32C;

/**
 * Sends an object as frames, each an {@code i32} length and that many bytes. An empty frame and the
 * CRC32C end it. A frame with a negative length holds a {@link StoredRange}.
 */
final class RemoteWriter extends ReusingWriter {
  private final Connection connection;
  private final HttpURLConnection request;
  private final DataOutputStream out;
  private final CRC32C crc = new CRC32C();
  private boolean usable = true;

  RemoteWriter(Connection connection, String name) throws IOException {
    this.connection = connection;
    request = connection.open("PUT", "/content?name=" + Connection.escape(name), new byte[0]);
    request.setDoOutput(true);
    request.setChunkedStreamingMode(256 << 10);
    out = new DataOutputStream(request.getOutputStream());
  }

  @Override
  public void write(byte[] bytes, int offset, int length) throws StoreException {
    begin();
    try {
      if (length > 0) {
        out.writeInt(length);
        out.write(bytes, offset, length);
        crc.update(bytes, offset, length);
      }
    } catch (IOException e) {
      throw connection.failure(e);
    }
    usable = true;
  }

  @Override
  public void reuse(Revision base, long offset, long length) throws StoreException {
    begin();
    byte[] range = new StoredRange(base.info().name(), base.info().etag(), offset, length).encode();
    try {
      out.writeInt(-range.length);
      out.write(range);
      crc.update(range);
    } catch (IOException e) {
      throw connection.failure(e);
    }
    usable = true;
  }

  @Override
  public PutReport commit() throws StoreException {
    begin();
    try {
      out.writeInt(0);
      out.writeInt((int) crc.getValue());
      out.close();
      return connection.answerOf(request, PutReport.class);
    } catch (IOException e) {
      throw connection.failure(e);
    }
  }

  private void begin() throws StoreException {
    if (!usable) {
      throw new StoreException(
          StoreException.Kind.INVALID, "the writer has failed, committed or closed");
    }
    usable = false;
  }

  @Override
  public void close() {
    usable = false;
    request.disconnect();
  }
}
