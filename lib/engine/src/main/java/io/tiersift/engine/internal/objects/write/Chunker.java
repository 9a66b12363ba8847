package io.tiersift.engine.internal.objects.write;

import io.tiersift.api.engine.Revision;
import io.tiersift.engine.internal.chunks.container.Chunk;
import io.tiersift.format.Lane;
import io.tiersift.format.Reference;
import io.tiersift.format.TreeNode;
import io.tiersift.io.task.BufferPool;
import io.tiersift.io.task.IoSupplier;
import io.tiersift.io.task.OrderedTasks;
import java.io.IOException;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Cuts one stream into lanes, sections and chunks, and fingerprints those on all cores. It needs no
 * store. For one thread.
 */
public final class Chunker implements AutoCloseable {
  private static final int CHUNKS_PER_BUFFER = 64;
  private static final int IDLE_BUFFERS = 32;

  /** Receives a stream's chunks, each lane's in order. */
  public interface Sink {
    /** Receives the next chunk of a lane. The bytes are only valid during the call. */
    void add(Lane lane, Reference chunk, Chunk bytes) throws IOException;

    /**
     * Receives a reused chunk of the data lane, which the store probably has and whose bytes have
     * not been read. Any thread may ask for its bytes, also after the call.
     */
    void addUnread(Reference chunk, IoSupplier<Chunk> bytes) throws IOException;

    /** Reads a data chunk by its fingerprint, or returns null if that is not quickly done. */
    default @Nullable Chunk readIfAtHand(Reference chunk) throws IOException {
      return null;
    }

    /**
     * Ends a section. The runs say how to interleave the two lanes' chunks since the last section.
     */
    void endSection(List<TreeNode.Run> runs) throws IOException;
  }

  private final OrderedTasks hashing;
  private final Sink sink;
  private final LaneChunker headers;
  private final LaneChunker data;
  private final LaneSplitter splitter = new LaneSplitter(new Lanes());
  private @Nullable StoredRanges stored;

  /**
   * Makes a chunker. The buffers come from {@link #newBufferPool}, and may be shared by all
   * streams.
   */
  public Chunker(int chunkBytes, BufferPool buffers, OrderedTasks hashing, Sink sink) {
    this.hashing = hashing;
    this.sink = sink;
    FastCdc cdc = new FastCdc(chunkBytes);
    headers = new LaneChunker(Lane.HEADERS, cdc, buffers, hashing, sink);
    data = new LaneChunker(Lane.DATA, cdc, buffers, hashing, sink);
  }

  public static BufferPool newBufferPool(int chunkBytes) {
    int bufferBytes = CHUNKS_PER_BUFFER * chunkBytes;
    return new BufferPool(bufferBytes, (long) IDLE_BUFFERS * bufferBytes);
  }

  public static int maxChunkBytes(int chunkBytes) {
    return FastCdc.MAX_FACTOR * chunkBytes;
  }

  public void write(byte[] bytes, int offset, int length) throws IOException {
    splitter.write(bytes, offset, length);
  }

  public void reuse(Revision base, long offset, long length) throws IOException {
    if (stored == null || !stored.base().equals(base)) {
      stored = new StoredRanges(base, sink);
    }
    stored.replay(offset, length, splitter);
  }

  /** Hands the sink all chunks that are complete. */
  void drain() throws IOException {
    hashing.drain();
  }

  /** Hands the sink the remaining chunks, and ends the last section. */
  public void finish() throws IOException {
    splitter.finish();
    hashing.drain();
  }

  @Override
  public void close() {
    hashing.close();
  }

  private final class Lanes implements LaneSplitter.Sink {
    @Override
    public void append(Lane lane, byte[] bytes, int offset, int length) throws IOException {
      (lane == Lane.DATA ? data : headers).append(bytes, offset, length);
    }

    @Override
    public void appendStored(StoredRanges.Piece piece) throws IOException {
      data.appendStored(piece);
    }

    @Override
    public void endSection(List<TreeNode.Run> runs) throws IOException {
      headers.cut();
      data.cut();
      hashing.then(() -> sink.endSection(runs));
    }
  }
}
