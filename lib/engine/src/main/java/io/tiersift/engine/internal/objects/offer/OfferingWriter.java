package io.tiersift.engine.internal.objects.offer;

import io.tiersift.api.engine.Offers;
import io.tiersift.api.engine.ReusingWriter;
import io.tiersift.api.engine.Revision;
import io.tiersift.engine.PutReport;
import io.tiersift.engine.StoreException;
import io.tiersift.engine.internal.chunks.container.Chunk;
import io.tiersift.engine.internal.env.Environment;
import io.tiersift.engine.internal.env.Failures;
import io.tiersift.engine.internal.objects.write.Chunker;
import io.tiersift.format.ByteWriter;
import io.tiersift.format.Lane;
import io.tiersift.format.Reference;
import io.tiersift.format.TreeNode;
import io.tiersift.io.task.BufferPool;
import io.tiersift.io.task.IoSupplier;
import io.tiersift.io.task.OrderedTasks;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.Comparator;
import java.util.List;
import java.util.Objects;
import java.util.concurrent.Executor;
import java.util.function.Supplier;

/**
 * Does the client's part of an offer: it chunks a stream, offers the fingerprints in batches, and
 * sends the chunks that the store lacks. It chunks the next batch while the last is being sent.
 */
public final class OfferingWriter extends ReusingWriter {
  // 16 MiB of the usual chunks, which makes a round trip cheap beside them.
  private static final int USUAL_CHUNKS_PER_BATCH = 2048;

  private record PendingChunk(Lane lane, IoSupplier<Chunk> bytes) {}

  private final class Batch {
    final byte[] bytes = batchBuffers.take();
    final ByteWriter items = new ByteWriter();
    final List<PendingChunk> chunks = new ArrayList<>();
    int itemCount;
    int runs;
    int filled;
  }

  private final Offers offers;
  private final String id;
  private final Supplier<OrderedTasks> cpuStages;
  private final BufferPool batchBuffers;
  private final OrderedTasks sending;
  private final Chunker chunker;
  private Batch batch;
  private long batches;
  private boolean usable = true;
  private boolean ended;

  /**
   * Makes a writer for an open offer. {@code batchBytes} must be at least the size of the largest
   * chunk.
   */
  public OfferingWriter(
      Offers offers,
      Offers.Terms terms,
      int batchBytes,
      Supplier<OrderedTasks> cpuStages,
      Executor io) {
    this.offers = offers;
    this.cpuStages = cpuStages;
    id = terms.id();
    batchBuffers = new BufferPool(batchBytes, 2L * batchBytes);
    batch = new Batch();
    sending = new OrderedTasks(io, 1);
    chunker =
        new Chunker(
            terms.chunkBytes(),
            Chunker.newBufferPool(terms.chunkBytes()),
            cpuStages.get(),
            new Batching());
  }

  public static ReusingWriter onAllCores(Offers offers, Offers.Terms terms) {
    return new OfferingWriter(
        offers,
        terms,
        USUAL_CHUNKS_PER_BATCH * terms.chunkBytes(),
        Environment::sharedCpuStage,
        Thread::startVirtualThread);
  }

  @Override
  public void write(byte[] bytes, int offset, int length) throws StoreException {
    Objects.checkFromIndexSize(offset, length, bytes.length);
    begin();
    Failures.attempting("store the object", () -> chunker.write(bytes, offset, length));
    usable = true;
  }

  @Override
  public void reuse(Revision base, long offset, long length) throws StoreException {
    begin();
    Failures.attempting("store the object", () -> chunker.reuse(base, offset, length));
    usable = true;
  }

  @Override
  public PutReport commit() throws StoreException {
    begin();
    Failures.attempting(
        "store the object",
        () -> {
          chunker.finish();
          startSending();
          sending.drain();
        });
    PutReport report = offers.commit(id, batches);
    ended = true;
    return report;
  }

  private void begin() throws StoreException {
    if (!usable) {
      throw new StoreException(
          StoreException.Kind.INVALID, "the writer has failed, committed or closed");
    }
    usable = false;
  }

  private void startSending() throws IOException {
    Batch full = batch;
    long number = batches++;
    sending.submit(() -> send(number, full), batchBuffers::give);
  }

  /**
   * Offers a batch, and sends the chunks that the store asks for. Returns the batch's buffer, for
   * reuse.
   */
  private byte[] send(long number, Batch full) throws IOException {
    // Sorted by lane, since similar chunks compress better together. Each lane keeps its order.
    List<PendingChunk> wanted =
        BitSet.valueOf(offers.offer(id, number, full.items.toBytes())).stream()
            .filter(i -> i < full.chunks.size())
            .mapToObj(full.chunks::get)
            .sorted(Comparator.comparing(PendingChunk::lane))
            .toList();
    List<Chunk> lacking = new ArrayList<>();
    for (PendingChunk chunk : wanted) {
      lacking.add(chunk.bytes().get());
    }
    ByteArrayOutputStream pack = new ByteArrayOutputStream();
    try (OrderedTasks compressing = cpuStages.get()) {
      for (List<Chunk> group : groupsOf(lacking)) {
        compressing.submit(
            () -> Pack.group(group),
            compressed -> {
              if (pack.size() + compressed.length > Offers.MAX_PACK_BYTES) {
                flush(pack);
              }
              pack.writeBytes(compressed);
            });
      }
      compressing.drain();
    }
    flush(pack);
    return full.bytes;
  }

  private void flush(ByteArrayOutputStream pack) throws StoreException {
    if (pack.size() > 0) {
      offers.send(id, pack.toByteArray());
      pack.reset();
    }
  }

  private static List<List<Chunk>> groupsOf(List<Chunk> chunks) {
    List<List<Chunk>> groups = new ArrayList<>();
    int room = 0;
    for (Chunk chunk : chunks) {
      if (chunk.length() > room) {
        groups.add(new ArrayList<>());
        room = Pack.MAX_GROUP_BYTES;
      }
      groups.getLast().add(chunk);
      room -= chunk.length();
    }
    return groups;
  }

  @Override
  public void close() {
    usable = false;
    chunker.close();
    try (sending) {
      if (!ended) {
        ended = true;
        offers.abort(id);
      }
    } catch (StoreException e) {
      // The store gives the offer up by itself, two epochs later.
    }
  }

  private final class Batching implements Chunker.Sink {
    @Override
    public void add(Lane lane, Reference chunk, Chunk bytes) throws IOException {
      list(new BatchEntry.Offered(lane, chunk), bytes.length());
      System.arraycopy(bytes.buffer(), bytes.offset(), batch.bytes, batch.filled, bytes.length());
      Chunk copy = new Chunk(batch.bytes, batch.filled, bytes.length());
      batch.chunks.add(new PendingChunk(lane, () -> copy));
      batch.filled += bytes.length();
    }

    @Override
    public void addUnread(Reference chunk, IoSupplier<Chunk> bytes) throws IOException {
      list(new BatchEntry.Offered(Lane.DATA, chunk), (int) chunk.length());
      batch.chunks.add(new PendingChunk(Lane.DATA, bytes));
      // It takes this much memory if the store asks for it after all.
      batch.filled += (int) chunk.length();
    }

    @Override
    public void endSection(List<TreeNode.Run> runs) throws IOException {
      list(new BatchEntry.SectionEnd(runs), 0);
    }

    private void list(BatchEntry item, int bytes) throws IOException {
      if (batch.filled + bytes > batch.bytes.length
          || batch.itemCount == BatchEntry.MAX_ITEMS
          || batch.runs + item.runCount() > BatchEntry.MAX_RUNS) {
        startSending();
        batch = new Batch();
      }
      item.write(batch.items);
      batch.itemCount++;
      batch.runs += item.runCount();
    }
  }
}
