package io.tiersift.engine.internal.objects.read;

import static java.util.Objects.requireNonNull;

import io.tiersift.engine.ObjectInfo;
import io.tiersift.engine.ObjectReader;
import io.tiersift.engine.ReadReport;
import io.tiersift.engine.StoreException;
import io.tiersift.engine.internal.chunks.container.Chunk;
import io.tiersift.engine.internal.chunks.container.Verification;
import io.tiersift.engine.internal.chunks.domain.ChunkSource;
import io.tiersift.engine.internal.env.Failures;
import io.tiersift.format.FormatException;
import io.tiersift.format.Reference;
import java.io.IOException;
import java.io.OutputStream;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** Reads a range of a held object. It is the {@link ObjectReader} that the API returns. */
public final class RangeReader extends ObjectReader {
  /** Gives the pieces to read in order, and then null. */
  interface Source {
    @Nullable Piece next() throws IOException;
  }

  private final HeldObject held;
  private final ReadAhead<Piece> pieces;
  private final ChunkSource elsewhere;
  private final Runnable onClose;
  private byte[] buffer = {};
  private int position;
  private int limit;
  private long bytesLeft;
  private boolean closed;
  // Once a read fails every later one does, so that none can skip the bytes that it lost.
  private @Nullable StoreException failure;

  /**
   * Opens a reader for a range, which must lie within the object. A chunk that its tier has lost is
   * looked for in {@code elsewhere}.
   */
  public RangeReader(
      HeldObject held, long offset, long length, ChunkSource elsewhere, Runnable onClose) {
    this(held, piecesOf(held, offset, length), length, elsewhere, onClose);
  }

  /** Opens a reader for the pieces of a source, whose lengths add up to {@code length}. */
  RangeReader(
      HeldObject held, Source source, long length, ChunkSource elsewhere, Runnable onClose) {
    this.elsewhere = elsewhere;
    this.onClose = onClose;
    this.held = held;
    bytesLeft = length;
    pieces =
        new ReadAhead<>(
            held.domain(),
            held.domain().store(),
            Verification.fastestFor(held.domain().store()),
            new ReadAhead.Plan<Piece>() {
              @Override
              public @Nullable Piece next() throws IOException {
                return source.next();
              }

              @Override
              public Reference chunkToFetch(Piece piece) {
                return piece.of();
              }
            });
  }

  private static Source piecesOf(HeldObject held, long offset, long length) {
    PieceCursor cursor =
        new PieceCursor(
            held.domain().newChunkReader(), new Piece(held.object().root(), offset, length));
    return () -> cursor.next(Long.MAX_VALUE);
  }

  @Override
  public ObjectInfo info() {
    return held.object().info();
  }

  @Override
  public ReadReport report() {
    return pieces.report();
  }

  @Override
  public int read(byte[] bytes, int offset, int length) throws StoreException {
    Objects.checkFromIndexSize(offset, length, bytes.length);
    requireReadable();
    if (bytesLeft == 0 && length > 0) {
      return -1;
    }
    int wanted = (int) Math.min(length, bytesLeft);
    for (int done = 0; done < wanted; ) {
      if (position == limit) {
        nextPiece();
      }
      int count = Math.min(wanted - done, limit - position);
      System.arraycopy(buffer, position, bytes, offset + done, count);
      position += count;
      done += count;
    }
    bytesLeft -= wanted;
    return wanted;
  }

  /** Writes straight from the opened regions. */
  @Override
  public long transferTo(OutputStream out) throws IOException {
    requireReadable();
    long total = bytesLeft;
    while (bytesLeft > 0) {
      if (position == limit) {
        nextPiece();
      }
      int count = limit - position;

      out.write(buffer, position, count);
      position = limit;
      bytesLeft -= count;
    }
    return total;
  }

  private void requireReadable() throws StoreException {
    if (closed) {
      throw new StoreException(StoreException.Kind.INVALID, "the reader is closed");
    }
    if (failure != null) {
      throw failure;
    }
  }

  private void nextPiece() throws StoreException {
    try {
      Piece piece = requireNonNull(pieces.next());
      Chunk chunk = chunkOf(piece);
      if (chunk.length() != piece.of().length()) {
        throw FormatException.corrupt("a chunk", "its length differs from its reference's");
      }
      pieces.countNeeded(piece.length());
      buffer = chunk.buffer();
      position = chunk.offset() + (int) piece.offset();
      limit = position + (int) piece.length();
    } catch (IOException e) {
      failure = Failures.translate("read " + held.object().label(), e);
      throw failure;
    } catch (RuntimeException | Error e) {
      failure = new StoreException(StoreException.Kind.UNAVAILABLE, "an earlier read failed", e);
      throw e;
    }
  }

  private Chunk chunkOf(Piece piece) throws IOException {
    try {
      return pieces.chunk(piece.of());
    } catch (IOException e) {
      ChunkSource.Found copy = Failures.isDamage(e) ? elsewhere.find(piece.of()) : null;
      if (copy == null) {
        throw e;
      }
      return copy.bytes();
    }
  }

  @Override
  public void close() {
    closed = true;
    try {
      pieces.close();
    } finally {
      onClose.run();
    }
  }
}
