package io.tiersift.appliance.admin;

import static java.util.Objects.requireNonNull;

import io.tiersift.appliance.auth.RequestPayload;
import io.tiersift.appliance.http.ErrorCode;
import io.tiersift.appliance.http.Refusal;
import io.tiersift.format.FormatException;
import io.tiersift.format.wire.StoredRange;
import java.io.DataInputStream;
import java.io.EOFException;
import java.io.IOException;
import java.io.InputStream;
import java.util.zip.CRC32C;
import org.jspecify.annotations.Nullable;

/**
 * Reads the command's upload, which is frames of an {@code i32} length and that many bytes, then an
 * empty one and the CRC32C. At a negative length the stream ends until its {@link StoredRange} has
 * been taken.
 */
final class FramedInput extends RequestPayload {
  private static final String CHANGED = "the upload was changed on its way";

  private final DataInputStream body;
  private final CRC32C crc = new CRC32C();
  private int leftInFrame;
  private byte @Nullable [] range;
  private boolean ended;

  FramedInput(InputStream body) {
    this.body = new DataInputStream(body);
  }

  @Override
  public int read(byte[] bytes, int offset, int length) throws IOException {
    try {
      if (leftInFrame == 0 && !ended && range == null) {
        nextFrame();
      }
      int count = Math.min(length, leftInFrame);
      body.readFully(bytes, offset, count);
      crc.update(bytes, offset, count);
      leftInFrame -= count;
      return count == 0 && length > 0 ? -1 : count;
    } catch (EOFException e) {
      throw ErrorCode.IncompleteBody.because("the upload ended before its last frame");
    }
  }

  private void nextFrame() throws IOException {
    int length = body.readInt();
    if (length > 0) {
      leftInFrame = length;
    } else if (length == 0) {
      requireIntact(body.readInt() == (int) crc.getValue());
      ended = true;
    } else {
      requireIntact(length >= -StoredRange.MAX_BYTES);
      range = new byte[-length];
      body.readFully(range);
      crc.update(range);
    }
  }

  private static void requireIntact(boolean isIntact) throws Refusal {
    ErrorCode.BadDigest.throwUnless(isIntact, CHANGED);
  }

  boolean hasRange() {
    return range != null;
  }

  StoredRange takeRange() throws Refusal {
    try {
      return StoredRange.decode(requireNonNull(range));
    } catch (FormatException e) {
      throw ErrorCode.BadDigest.because(CHANGED);
    } finally {
      range = null;
    }
  }
}
