package io.tiersift.engine.internal.objects.write;

import static java.util.Objects.requireNonNull;

import io.tiersift.api.engine.LanePages;
import io.tiersift.api.engine.Revision;
import io.tiersift.api.engine.SmallReads;
import io.tiersift.engine.internal.chunks.container.Chunk;
import io.tiersift.format.Fingerprinter;
import io.tiersift.format.FormatException;
import io.tiersift.format.Lane;
import io.tiersift.format.Reference;
import io.tiersift.format.wire.Outline;
import java.io.IOException;
import java.util.List;
import java.util.Objects;

/**
 * Feeds ranges of a stored object to a splitter: the data lane by reference, the headers as bytes.
 */
final class StoredRanges {
  private static final int BLOCK_BYTES = 64 << 10;

  /** A piece of a data chunk of the stored object that is being reused. */
  record Piece(StoredRanges source, long offset, int length, Reference chunk, int from) {
    boolean endsChunk() {
      return from + length == chunk.length();
    }

    boolean isFollowedBy(Piece next) {
      return next.from == from + length && next.chunk.equals(chunk);
    }
  }

  private final Revision base;
  private final Chunker.Sink store;
  private final LanePages data;
  private final SmallReads reads;
  private final byte[] block = new byte[BLOCK_BYTES];

  StoredRanges(Revision base, Chunker.Sink store) {
    this.store = store;
    this.base = base;
    data = new LanePages(base, Lane.DATA);
    reads = new SmallReads(base);
  }

  Revision base() {
    return base;
  }

  void replay(long offset, long length, LaneSplitter splitter) throws IOException {
    Objects.checkFromIndexSize(offset, length, base.info().sizeBytes());
    for (long at = offset, end = offset + length; at < end; ) {
      Outline page = data.at(at);
      Outline.Span span = page.firstPast(at);
      int count;
      if (span != null && span.offset() <= at) {
        count = (int) (Math.min(end, span.end()) - at);
        splitter.reuse(
            new Piece(
                this,
                at,
                count,
                requireNonNull(span.chunk()),
                span.from() + (int) (at - span.offset())));
      } else {
        count =
            (int)
                Math.min(
                    BLOCK_BYTES, Math.min(end, span == null ? page.end() : span.offset()) - at);
        synchronized (this) {
          reads.readHeaders(at, block, count);
        }
        splitter.write(block, 0, count);
      }
      at += count;
    }
  }

  /** Reads the bytes of some pieces, joined. Any thread may call this. */
  static byte[] read(List<Piece> pieces) throws IOException {
    byte[] bytes = new byte[pieces.stream().mapToInt(Piece::length).sum()];
    int filled = 0;
    for (Piece piece : pieces) {
      piece.source().read(piece, bytes, filled);
      filled += piece.length();
    }
    return bytes;
  }

  private synchronized void read(Piece piece, byte[] into, int at) throws IOException {
    Chunk chunk = store.readIfAtHand(piece.chunk());
    if (chunk != null && chunk.length() == piece.chunk().length()) {
      System.arraycopy(chunk.buffer(), chunk.offset() + piece.from(), into, at, piece.length());
    } else {
      reads.read(piece.offset(), into, at, piece.length());
    }
  }

  /**
   * Reads pieces that make up one whole chunk, and verifies its fingerprint, since it is to be
   * stored under that.
   */
  static Chunk readWhole(List<Piece> pieces) throws IOException {
    byte[] bytes = read(pieces);
    if (!new Fingerprinter()
        .of(0, bytes, 0, bytes.length)
        .equals(pieces.getFirst().chunk().fingerprint())) {
      throw FormatException.corrupt("a reused chunk", "it does not have its fingerprint");
    }
    return Chunk.of(bytes);
  }
}
