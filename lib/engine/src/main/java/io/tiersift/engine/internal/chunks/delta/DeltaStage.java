package io.tiersift.engine.internal.chunks.delta;

import io.tiersift.engine.internal.chunks.container.Chunk;
import io.tiersift.engine.internal.chunks.container.ContainerStore;
import io.tiersift.engine.internal.chunks.container.DeltaChunk;
import io.tiersift.engine.internal.chunks.container.Region;
import io.tiersift.engine.internal.chunks.container.Verification;
import io.tiersift.engine.internal.chunks.index.ChunkLocation;
import io.tiersift.engine.internal.chunks.index.ContainerLookup;
import io.tiersift.engine.internal.env.Environment;
import io.tiersift.engine.internal.env.Failures;
import io.tiersift.format.Fingerprint;
import io.tiersift.format.Lane;
import io.tiersift.format.Sketch;
import io.tiersift.io.task.BufferPool;
import io.tiersift.io.task.LruCache;
import io.tiersift.io.task.OrderedTasks;
import java.io.IOException;
import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/**
 * Takes one stream's new chunks, and passes each on in order: as a delta if similar chunks are
 * stored, and otherwise whole. It reads the bases and encodes on other threads, a batch at a time.
 * For one thread.
 */
public final class DeltaStage implements AutoCloseable {
  private static final int CHUNKS_PER_BATCH = 64;
  private static final int MOST_BATCHES = 8;

  /** Receives the chunks. Their bytes are only valid during the call. */
  public interface Sink {
    void addWhole(Fingerprint fingerprint, Chunk chunk) throws IOException;

    /** Returns false if it cannot take the delta, and then gets the chunk whole. */
    boolean addDelta(DeltaChunk delta) throws IOException;
  }

  private final SimilarChunks similar;
  private final ContainerStore store;
  private final Sink sink;
  private final int usualChunkBytes;
  private final OrderedTasks encoding;
  private final BufferPool buffers;
  private final LruCache<Region, byte[]> opened;
  private final LruCache<ChunkLocation, Chunk> likelyBases;
  private @Nullable DeltaBatch batch;
  private @Nullable ChunkLocation lastDuplicate;

  public DeltaStage(ContainerLookup containers, ContainerStore store, Environment env, Sink sink) {
    this.store = store;
    this.sink = sink;
    similar = new SimilarChunks(containers);
    usualChunkBytes = env.settings().chunkBytes();
    int batches = Math.min(env.cores() + 1, MOST_BATCHES);
    encoding = env.ioStage(batches);
    buffers =
        new BufferPool(
            CHUNKS_PER_BATCH * usualChunkBytes,
            (long) batches * CHUNKS_PER_BATCH * usualChunkBytes);
    opened = new LruCache<>(env.settings().readCacheBytes() / 16, plain -> plain.length);
    likelyBases = new LruCache<>(env.settings().readCacheBytes() / 16, Chunk::length);
  }

  /**
   * Hears that the stream's next chunk is stored already. What lies after that is a likely base for
   * the chunk to come.
   */
  public void noteDuplicate(ChunkLocation copy) throws IOException {
    if (copy.region().entry().level() == 0 && copy.region().entry().lane() == Lane.DATA) {
      ChunkLocation whole = copy.isDelta() ? copy.bases().getLast() : copy;
      lastDuplicate = similar.meet(whole) ? whole : null;
    }
  }

  public void add(Fingerprint fingerprint, Chunk chunk) throws IOException {
    long sketch = Sketch.of(chunk.buffer(), chunk.offset(), chunk.length());
    similar.meetTablesWith(sketch);
    if (similar.knowsNoTable()) {
      sink.addWhole(fingerprint, chunk);
      return;
    }
    if (batch != null && !batch.hasRoomFor(chunk)) {
      submit();
    }
    if (batch == null) {
      batch = new DeltaBatch(buffers.takeAtLeast(chunk.length()));
    }
    batch.add(fingerprint, chunk, sketch, lastDuplicate);
    lastDuplicate = null;
  }

  /** Passes on all chunks that were added. */
  public void flush() throws IOException {
    submit();
    encoding.drain();
  }

  private void submit() throws IOException {
    DeltaBatch full = batch;
    if (full == null) {
      return;
    }
    batch = null;
    // Only now, since any chunk of the batch may have led to the table that the others need.
    full.entries().forEach(entry -> entry.similar = similar.find(entry.sketch));
    encoding.submit(
        () -> full.encode(new BaseChoice(this::readBase, usualChunkBytes)), this::passOn);
  }

  private void passOn(DeltaBatch encoded) throws IOException {
    for (DeltaBatch.Entry entry : encoded.entries()) {
      if (entry.delta == null || !sink.addDelta(entry.delta)) {
        sink.addWhole(entry.fingerprint, entry.bytes);
      }
    }
    buffers.give(encoded.buffer());
  }

  /**
   * Reads a whole copy of a chunk that the stream is about to replace, or returns null if it
   * cannot. The chunk is kept, since its region will be out of the cache when its successor is
   * encoded.
   */
  public @Nullable Chunk readLikelyBase(ChunkLocation whole) throws IOException {
    Chunk inRegion = readBase(whole);
    if (inRegion == null) {
      return null;
    }
    Chunk chunk =
        Chunk.of(
            Arrays.copyOfRange(
                inRegion.buffer(), inRegion.offset(), inRegion.offset() + inRegion.length()));
    likelyBases.put(whole, chunk);
    return chunk;
  }

  private @Nullable Chunk readBase(ChunkLocation base) throws IOException {
    Chunk kept = likelyBases.get(base);
    if (kept != null) {
      return kept;
    }
    byte[] plain = opened.get(base.region());
    if (plain == null) {
      try {
        plain = store.readRegion(base.region(), Verification.fastestFor(store));
      } catch (IOException e) {
        // A backup must not fail for want of a base. The store has recorded any damage.
        Failures.rethrowIfStopped(e);
        return null;
      }
      opened.put(base.region(), plain);
    }
    return base.within(plain);
  }

  @Override
  public void close() {
    encoding.close();
  }
}
