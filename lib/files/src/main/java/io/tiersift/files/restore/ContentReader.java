package io.tiersift.files.restore;

import io.tiersift.api.engine.Revision;
import io.tiersift.engine.ObjectReader;
import io.tiersift.engine.StoreException;
import io.tiersift.files.tar.Member;
import java.io.EOFException;
import java.io.IOException;
import java.io.InputStream;
import org.jspecify.annotations.Nullable;

/**
 * Reads the contents of consecutive entries, with one range read where it can. Damage fails only
 * the entries that it touches. For one thread.
 */
final class ContentReader implements AutoCloseable {
  private static final int MAX_SKIPPED_BYTES = 1 << 20;

  private final Revision revision;
  private final long end;
  private final byte[] skipped = new byte[8 << 10];
  private @Nullable ObjectReader reader;
  private long position;
  private long readerEnd;

  /** Creates a reader for entries whose contents all lie before the offset {@code end}. */
  ContentReader(Revision revision, long end) {
    this.revision = revision;
    this.end = end;
  }

  InputStream of(Member member) {
    return new InputStream() {
      private long at = member.contentOffset();

      @Override
      public int read(byte[] bytes, int offset, int length) throws IOException {
        long memberEnd = member.contentOffset() + member.contentBytes();
        int count = (int) Math.min(length, memberEnd - at);
        if (count == 0) {
          return length == 0 ? 0 : -1;
        }
        try {
          readAt(at, bytes, offset, count, end);
        } catch (StoreException e) {
          if (e.kind() != StoreException.Kind.DAMAGED) {
            throw e;
          }
          // A reader can fail on damage that lies a little further on, so retry with only this
          // entry's range.
          readAt(at, bytes, offset, count, memberEnd);
        }
        at += count;
        return count;
      }

      @Override
      public int read() throws IOException {
        byte[] one = new byte[1];
        return read(one, 0, 1) < 0 ? -1 : Byte.toUnsignedInt(one[0]);
      }
    };
  }

  private void readAt(long offset, byte[] into, int at, int length, long until) throws IOException {
    try {
      if (reader == null
          || offset < position
          || offset - position > MAX_SKIPPED_BYTES
          || offset + length > readerEnd) {
        close();
        reader = revision.read(offset, until - offset);
        position = offset;
        readerEnd = until;
      }
      while (position < offset) {
        fill(reader, skipped, 0, (int) Math.min(skipped.length, offset - position));
      }
      fill(reader, into, at, length);
    } catch (IOException e) {
      close();
      throw e;
    }
  }

  private void fill(ObjectReader from, byte[] into, int at, int length) throws IOException {
    position += length;
    if (from.readNBytes(into, at, length) < length) {
      throw new EOFException(revision.info().name() + " is not as long as it was said to be");
    }
  }

  @Override
  public void close() {
    if (reader != null) {
      reader.close();
      reader = null;
    }
  }
}
