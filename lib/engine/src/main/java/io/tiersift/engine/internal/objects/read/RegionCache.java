package io.tiersift.engine.internal.objects.read;

import static java.util.Objects.requireNonNull;

import io.tiersift.engine.internal.chunks.container.ContainerStore;
import io.tiersift.engine.internal.chunks.container.Region;
import io.tiersift.engine.internal.chunks.container.Verification;
import io.tiersift.engine.internal.chunks.index.ChunkLocation;
import io.tiersift.engine.internal.env.Environment;
import io.tiersift.format.FormatException;
import io.tiersift.io.task.BufferPool;
import io.tiersift.io.task.Futures;
import java.io.IOException;
import java.util.BitSet;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.concurrent.CompletableFuture;

/**
 * Caches one reader's opened regions: those that it has reserved, and as far as there is room, the
 * latest released ones that it will need again.
 */
final class RegionCache implements AutoCloseable {
  private static final class Entry {
    final byte[] buffer;
    final CompletableFuture<byte[]> opened;
    // The chunks that have been verified. It is valid only once {@code opened} has
    // completed.
    final BitSet verified;
    int reservations;

    Entry(byte[] buffer, CompletableFuture<byte[]> opened, BitSet verified) {
      this.buffer = buffer;
      this.opened = opened;
      this.verified = verified;
    }
  }

  private final ContainerStore store;
  private final Verification verification;
  private final BufferPool buffers;
  private final Environment env;
  private final RegionFetcher fetcher;
  private final Map<Region, Entry> reserved = new HashMap<>();
  private final LinkedHashMap<Region, Entry> idle = new LinkedHashMap<>();

  private long reservedBytes;
  private long idleBytes;

  RegionCache(
      ContainerStore store,
      Verification verification,
      RegionFetcher fetcher,
      BufferPool buffers,
      Environment env) {
    this.verification = verification;
    this.store = store;
    this.fetcher = fetcher;
    this.buffers = buffers;
    this.env = env;
  }

  long reservedBytes() {
    return reservedBytes;
  }

  /**
   * Keeps a region until it has been released as often as reserved. Unless it is cached, this takes
   * it from the fetcher and starts opening it.
   */
  void reserve(Region region) {
    if (reserved.containsKey(region) || idle.containsKey(region)) {
      fetcher.pass(region);
    }
    Entry entry = reserved.get(region);
    if (entry == null) {
      entry = idle.remove(region);
      if (entry != null) {
        idleBytes -= entry.buffer.length;
      } else {
        evictDownTo(env.settings().readCacheBytes() / 2);
        entry = open(region);
      }
      reserved.put(region, entry);
      reservedBytes += entry.buffer.length;
    }
    entry.reservations++;
  }

  private Entry open(Region region) {
    byte[] plain = buffers.takeAtLeast(region.chunks().plainBytes());
    BitSet wanted = fetcher.wantedChunks(region);
    CompletableFuture<byte[]> opened =
        fetcher
            .take(region)
            .thenApplyAsync(
                bytes -> Futures.completing(() -> open(region, bytes, plain, wanted)), env.cpu());
    return new Entry(plain, opened, wanted);
  }

  /**
   * Opens a region, and verifies only the wanted chunks. Hashing is much of a read's work, and an
   * old region has many chunks that no step needs.
   */
  private byte[] open(Region region, byte[] sealed, byte[] plain, BitSet wanted)
      throws FormatException {
    store.sealer().openUnverified(region.entry(), sealed, 0, plain, region.toString());
    verification.verify(region, plain, wanted::get);
    return plain;
  }

  /** Returns the plaintext of a reserved region, in which this chunk has been verified. */
  byte[] await(ChunkLocation chunk) throws IOException {
    Region region = chunk.region();
    Entry entry = requireNonNull(reserved.get(region));
    byte[] plain = Futures.await(entry.opened);
    if (!entry.verified.get(chunk.chunk())) {
      verification.verify(region, plain, i -> i == chunk.chunk());
      entry.verified.set(chunk.chunk());
    }
    return plain;
  }

  void release(Region region) {
    Entry entry = requireNonNull(reserved.get(region));
    if (--entry.reservations == 0) {
      reserved.remove(region);
      reservedBytes -= entry.buffer.length;
      if (fetcher.has(region)) {
        idle.put(region, entry);
        idleBytes += entry.buffer.length;
      } else {
        recycle(entry);
      }
    }
  }

  private void evictDownTo(long bytes) {
    while (idleBytes > bytes && !idle.isEmpty()) {
      Entry entry = idle.pollFirstEntry().getValue();
      idleBytes -= entry.buffer.length;
      recycle(entry);
    }
  }

  private void recycle(Entry entry) {
    // A region that nobody waited for may still be opening into its buffer.
    if (entry.opened.isDone()) {
      buffers.give(entry.buffer);
    }
  }

  @Override
  public void close() {
    evictDownTo(0);
  }
}
