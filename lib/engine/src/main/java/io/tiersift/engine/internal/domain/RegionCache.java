package io.tiersift.engine.internal.domain;

import static java.util.Objects.requireNonNull;

import io.tiersift.cloud.task.Futures;
import io.tiersift.engine.internal.container.Chunk;
import io.tiersift.engine.internal.container.ContainerStore;
import io.tiersift.engine.internal.container.Region;
import io.tiersift.engine.internal.env.Environment;
import io.tiersift.engine.internal.index.Location;
import io.tiersift.engine.internal.task.BufferPool;
import io.tiersift.format.FormatException;
import io.tiersift.format.RegionSealer;
import java.io.IOException;
import java.util.BitSet;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.concurrent.CompletableFuture;

/**
 * One reader's opened regions: those that it has reserved, and then the latest that it will need
 * again.
 */
final class RegionCache implements AutoCloseable {
  private static final class Entry {
    final byte[] buffer;
    final CompletableFuture<byte[]> opened;
    // True only once it has opened.
    final BitSet verified;
    int reservations;

    Entry(byte[] buffer, CompletableFuture<byte[]> opened, BitSet verified) {
      this.buffer = buffer;
      this.opened = opened;
      this.verified = verified;
    }
  }

  private final ContainerStore store;
  private final BufferPool buffers;
  private final Environment env;
  private final Downloads downloads;
  private final Map<Region, Entry> reserved = new HashMap<>();
  private final LinkedHashMap<Region, Entry> idle = new LinkedHashMap<>();

  private long reservedBytes;
  private long idleBytes;

  RegionCache(Domain domain, ContainerStore via, Downloads downloads) {
    this.downloads = downloads;
    store = via;
    buffers = domain.regionBuffers();
    env = domain.env();
  }

  long reservedBytes() {
    return reservedBytes;
  }

  /**
   * Keeps a region until it is released as often. It takes it from the downloads unless it has it.
   */
  void reserve(Region region) {
    if (reserved.containsKey(region) || idle.containsKey(region)) {
      downloads.pass(region);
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
    BitSet wanted = downloads.wantedChunks(region);
    CompletableFuture<byte[]> opened =
        downloads
            .take(region)
            .thenApplyAsync(
                bytes -> Futures.completing(() -> open(region, bytes, plain, wanted)), env.cpu());
    return new Entry(plain, opened, wanted);
  }

  /** Hashing is much of a read's work, and an old region has many chunks that no step needs. */
  private byte[] open(Region region, byte[] sealed, byte[] plain, BitSet wanted)
      throws FormatException {
    String subject = region.toString();
    store.sealer().openUnverified(region.entry(), sealed, 0, plain, subject);
    RegionSealer.verifyChunks(region.entry(), plain, wanted::get, subject);
    return plain;
  }

  /** Returns a verified chunk of a reserved region. */
  Chunk await(Location chunk) throws IOException {
    Region region = chunk.region();
    Entry entry = requireNonNull(reserved.get(region));
    byte[] plain = Futures.await(entry.opened);
    if (!entry.verified.get(chunk.chunk())) {
      RegionSealer.verifyChunks(region.entry(), plain, i -> i == chunk.chunk(), region.toString());
      entry.verified.set(chunk.chunk());
    }
    return chunk.within(plain);
  }

  void release(Region region) {
    Entry entry = requireNonNull(reserved.get(region));
    if (--entry.reservations == 0) {
      reserved.remove(region);
      reservedBytes -= entry.buffer.length;
      if (downloads.has(region)) {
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
