package io.tiersift.engine.internal.objects.write;

import io.tiersift.api.engine.Revision;
import io.tiersift.engine.internal.chunks.container.Chunk;
import io.tiersift.engine.internal.chunks.domain.ChunkWriter;
import io.tiersift.engine.internal.env.Environment;
import io.tiersift.engine.internal.env.Settings;
import io.tiersift.format.Lane;
import io.tiersift.format.Reference;
import io.tiersift.format.TreeNode;
import io.tiersift.io.task.BufferPool;
import io.tiersift.io.task.IoSupplier;
import java.io.IOException;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Writes one stream into a domain as a tree. For one thread. */
public final class Ingest implements AutoCloseable {
  private final ObjectTree tree;
  private final Chunker chunker;

  /**
   * Starts a stream. The buffers come from {@link #newBufferPool}, and may be shared by all
   * streams.
   */
  public Ingest(ChunkWriter writer, BufferPool buffers, Environment env) {
    tree = new ObjectTree(writer);
    chunker =
        new Chunker(
            env.settings().chunkBytes(), buffers, env.cpuStage(), new Storing(writer, tree));
  }

  public static BufferPool newBufferPool(Settings settings) {
    return Chunker.newBufferPool(settings.chunkBytes());
  }

  public void write(byte[] bytes, int offset, int length) throws IOException {
    chunker.write(bytes, offset, length);
  }

  void reuse(Revision base, long offset, long length) throws IOException {
    chunker.reuse(base, offset, length);
  }

  /** Hands the writer all chunks that are complete. */
  void drain() throws IOException {
    chunker.drain();
  }

  /**
   * Ends the stream, and returns the root of its tree. The tree is durable once the writer has
   * committed.
   */
  public Reference finish() throws IOException {
    chunker.finish();
    return tree.finish();
  }

  @Override
  public void close() {
    chunker.close();
  }

  private record Storing(ChunkWriter writer, ObjectTree tree) implements Chunker.Sink {
    @Override
    public void add(Lane lane, Reference chunk, Chunk bytes) throws IOException {
      writer.addData(chunk, lane, () -> bytes);
      tree.add(lane, chunk);
    }

    @Override
    public void addUnread(Reference chunk, IoSupplier<Chunk> bytes) throws IOException {
      writer.addData(chunk, Lane.DATA, bytes);
      tree.add(Lane.DATA, chunk);
    }

    @Override
    public @Nullable Chunk readIfAtHand(Reference chunk) throws IOException {
      return writer.readIfStored(chunk);
    }

    @Override
    public void endSection(List<TreeNode.Run> runs) throws IOException {
      tree.endSection(runs);
    }
  }
}
