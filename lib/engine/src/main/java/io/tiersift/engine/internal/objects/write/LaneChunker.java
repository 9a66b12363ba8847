package io.tiersift.engine.internal.objects.write;

import io.tiersift.engine.internal.chunks.container.Chunk;
import io.tiersift.format.Fingerprint;
import io.tiersift.format.Fingerprinter;
import io.tiersift.format.Lane;
import io.tiersift.format.Reference;
import io.tiersift.io.task.BufferPool;
import io.tiersift.io.task.OrderedTasks;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Cuts one lane into chunks, a buffer at a time, and hands them on with their fingerprints. */
final class LaneChunker {
  private static final int REUSED_PER_TASK = 256;

  private record Hashed(Reference reference, Chunk bytes) {}

  private final Lane lane;
  private final FastCdc cdc;
  private final BufferPool buffers;
  private final OrderedTasks hashing;
  private final Chunker.Sink sink;
  private byte @Nullable [] buffer;
  private int filled;
  // The lane's pending content is the buffer, then the whole chunks in {@code reused}, then the
  // pieces of one more chunk in {@code unread}.
  private List<List<StoredRanges.Piece>> reused = new ArrayList<>();
  private List<StoredRanges.Piece> unread = new ArrayList<>();

  LaneChunker(Lane lane, FastCdc cdc, BufferPool buffers, OrderedTasks hashing, Chunker.Sink sink) {
    this.lane = lane;
    this.cdc = cdc;
    this.buffers = buffers;
    this.hashing = hashing;
    this.sink = sink;
  }

  void append(byte[] bytes, int offset, int length) throws IOException {
    settleReused();
    fill(bytes, offset, length);
  }

  /**
   * Appends a piece of a stored chunk. A whole stored chunk that starts at a cut is passed on
   * without being read, since it would be cut the same way again.
   */
  void appendStored(StoredRanges.Piece piece) throws IOException {
    if (!unread.isEmpty() && !unread.getLast().isFollowedBy(piece)) {
      settleReused();
    }
    unread.add(piece);
    if (!piece.endsChunk()) {
      return;
    }
    if (buffer != null) {
      submit(buffer, false);
    }
    if (buffer == null && unread.getFirst().from() == 0) {
      reused.add(unread);
      unread = new ArrayList<>();
    }
    if (!unread.isEmpty() || reused.size() == REUSED_PER_TASK) {
      settleReused();
    }
  }

  private void settleReused() throws IOException {
    if (!reused.isEmpty()) {
      List<List<StoredRanges.Piece>> chunks = reused;
      reused = new ArrayList<>();
      hashing.submit(() -> chunks, this::handOnUnread);
    }
    if (!unread.isEmpty()) {
      byte[] bytes = StoredRanges.read(unread);
      unread.clear();
      fill(bytes, 0, bytes.length);
    }
  }

  private void handOnUnread(List<List<StoredRanges.Piece>> chunks) throws IOException {
    for (List<StoredRanges.Piece> pieces : chunks) {
      sink.addUnread(pieces.getFirst().chunk(), () -> StoredRanges.readWhole(pieces));
    }
  }

  private void fill(byte[] bytes, int offset, int length) throws IOException {
    for (int done = 0; done < length; ) {
      if (buffer == null) {
        buffer = buffers.take();
      }
      int count = Math.min(length - done, buffer.length - filled);
      System.arraycopy(bytes, offset + done, buffer, filled, count);
      filled += count;
      done += count;
      if (filled == buffer.length) {
        submit(buffer, false);
      }
    }
  }

  /** Ends the current chunk here, even if the content has no boundary here. */
  void cut() throws IOException {
    settleReused();
    if (buffer != null) {
      submit(buffer, true);
    }
  }

  private void submit(byte[] full, boolean toTheEnd) throws IOException {
    List<Chunk> chunks = new ArrayList<>();
    int start = 0;
    while (start < filled) {
      int end = cdc.cut(full, start, filled);
      if (end == FastCdc.NO_CUT) {
        if (!toTheEnd) {
          break;
        }
        end = filled;
      }
      chunks.add(new Chunk(full, start, end - start));
      start = end;
    }
    filled -= start;
    buffer = null;
    if (filled > 0) {
      buffer = buffers.take();
      System.arraycopy(full, start, buffer, 0, filled);
    }
    hashing.submit(
        () -> fingerprint(chunks),
        hashed -> {
          for (Hashed chunk : hashed) {
            sink.add(lane, chunk.reference(), chunk.bytes());
          }
          buffers.give(full);
        });
  }

  private static List<Hashed> fingerprint(List<Chunk> chunks) {
    Fingerprinter fingerprinter = new Fingerprinter();
    List<Hashed> hashed = new ArrayList<>(chunks.size());
    for (Chunk chunk : chunks) {
      Fingerprint fingerprint = fingerprinter.of(0, chunk.buffer(), chunk.offset(), chunk.length());
      hashed.add(new Hashed(new Reference(0, fingerprint, chunk.length()), chunk.withCrc32c()));
    }
    return hashed;
  }
}
