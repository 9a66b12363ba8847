package io.tiersift.engine.internal.objects.read;

import static java.util.Objects.requireNonNull;

import io.tiersift.engine.internal.chunks.container.ContainerStore;
import io.tiersift.engine.internal.chunks.container.Region;
import io.tiersift.engine.internal.chunks.domain.DiskLatency;
import io.tiersift.engine.internal.chunks.index.ChunkLocation;
import io.tiersift.engine.internal.env.Environment;
import io.tiersift.format.ContainerId;
import io.tiersift.io.task.Futures;
import io.tiersift.objectstore.MergedRead;
import java.io.IOException;
import java.io.InterruptedIOException;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.BitSet;
import java.util.Deque;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.TreeMap;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Semaphore;
import org.jspecify.annotations.Nullable;

/**
 * Fetches the sealed regions for one reader. It knows the regions that the reader will need, in
 * order, and keeps each sealed from its fetch until its last known use. A request for a region that
 * is nearly due also brings what is needed later of the same container. It does both only while it
 * has memory for them.
 */
final class RegionFetcher implements AutoCloseable {

  private static final class Entry {
    final Region region;
    // The sealed bytes of all regions that are first needed before it.
    final long position;
    // Null before its fetch, and if there was no room to keep it for a later use.
    @Nullable CompletableFuture<byte[]> sealed;
    final BitSet wantedChunks = new BitSet();
    int reservations;
    boolean isEarly;

    Entry(Region region, long position) {
      this.region = region;
      this.position = position;
    }
  }

  private final ContainerStore store;
  private final Environment env;
  private final DiskLatency latency;
  private final ReadTally tally = new ReadTally();
  private final long mostNearBytes;
  private final long mostEarlyBytes;
  // What a request reads between its regions is in memory only while it runs.
  private final Semaphore gapBytes;
  private final Map<Region, Entry> reserved = new HashMap<>();
  // The regions not yet requested, in one queue for each container, keyed by the position of the
  // queue's first region.
  private final NavigableMap<Long, Deque<Entry>> due = new TreeMap<>();
  private final Map<ContainerId, Deque<Entry>> unstarted = new HashMap<>();
  private long endPosition;
  private long readPosition;
  private long earlyBytes;
  private volatile boolean closed;

  RegionFetcher(ContainerStore store, DiskLatency latency, Environment env) {
    this.store = store;
    this.latency = latency;
    this.env = env;
    mostNearBytes = env.settings().readCacheBytes() * 3 / 8;
    mostEarlyBytes = env.settings().readCacheBytes() / 2;
    gapBytes = new Semaphore((int) mostNearBytes, true);
  }

  ReadTally tally() {
    return tally;
  }

  /**
   * Whether requests are slow enough for fetching far ahead to pay. If they are not, holding bytes
   * and steps for long costs more in garbage collection than it saves.
   */
  boolean areRequestsSlow() {
    return store.hasRemoteHome() || latency.isSlow();
  }

  boolean has(Region region) {
    return reserved.containsKey(region);
  }

  /**
   * Says that a chunk will be needed after those reserved so far. Its region is kept until it has
   * been taken or passed as often as reserved.
   */
  void reserve(ChunkLocation chunk) {
    Region region = chunk.region();
    Entry entry = reserved.get(region);
    if (entry == null) {
      entry = new Entry(region, endPosition);
      endPosition += region.sealedBytes();
      reserved.put(region, entry);
      Deque<Entry> ofContainer =
          unstarted.computeIfAbsent(region.container(), _ -> new ArrayDeque<>());
      ofContainer.add(entry);
      if (ofContainer.size() == 1) {
        due.put(entry.position, ofContainer);
      }
    }
    entry.reservations++;
    entry.wantedChunks.set(chunk.chunk());
  }

  /** The chunks of a reserved region that were asked for so far. */
  BitSet wantedChunks(Region region) {
    return (BitSet) requireNonNull(reserved.get(region)).wantedChunks.clone();
  }

  /**
   * Uses up one reservation of a region, and returns its sealed bytes. Call this or {@link #pass}
   * in the order of the reservations.
   */
  CompletableFuture<byte[]> take(Region region) {
    Entry entry = reach(region);
    if (entry.sealed == null) {
      request(List.of(region));
    }
    CompletableFuture<byte[]> sealed = requireNonNull(entry.sealed);
    leave(entry);
    return sealed;
  }

  /**
   * Uses up one reservation of a region without taking its bytes, because the reader still has it
   * opened.
   */
  void pass(Region region) {
    leave(reach(region));
  }

  private Entry reach(Region region) {
    Entry entry = requireNonNull(reserved.get(region));
    if (entry.position >= readPosition) {
      readPosition = entry.position + region.sealedBytes();
      boolean slow = areRequestsSlow();
      long nearBytes = slow ? mostNearBytes : mostNearBytes / 8;
      while (!due.isEmpty() && due.firstKey() < readPosition + nearBytes * 2 / 3) {
        start(requireNonNull(due.pollFirstEntry()).getValue(), readPosition + nearBytes, slow);
      }
    }
    return entry;
  }

  private void leave(Entry entry) {
    setEarly(entry, false);
    if (--entry.reservations == 0) {
      reserved.remove(entry.region);
    }
    if (entry.reservations > 0 && entry.sealed != null && hasRoomFor(entry)) {
      setEarly(entry, true);
    } else {
      // Even a dead entry is often in the JVM's old generation, and would get its bytes promoted
      // there too.
      entry.sealed = null;
    }
  }

  private boolean hasRoomFor(Entry entry) {
    return earlyBytes + entry.region.sealedBytes() <= mostEarlyBytes;
  }

  private void setEarly(Entry entry, boolean early) {
    if (entry.isEarly != early) {
      entry.isEarly = early;
      earlyBytes += (early ? 1L : -1L) * entry.region.sealedBytes();
    }
  }

  private void start(Deque<Entry> ofContainer, long nearEnd, boolean fetchesEarly) {
    List<Region> regions = new ArrayList<>();
    for (Entry next; (next = ofContainer.peek()) != null; ) {
      if (next.position >= nearEnd) {
        if (!fetchesEarly || !hasRoomFor(next)) {
          break;
        }
        setEarly(next, true);
      }
      regions.add(ofContainer.remove().region);
    }
    if (ofContainer.isEmpty()) {
      unstarted.remove(regions.getFirst().container());
    } else {
      due.put(ofContainer.element().position, ofContainer);
    }
    request(regions);
  }

  private void request(List<Region> regions) {
    for (MergedRead<Region> read : store.planReads(regions, latency.gapBytes())) {
      tally.fetched(read);
      CompletableFuture<byte[]> fetching = Futures.start(env.io(), () -> fetch(read));
      for (Region region : read.parts()) {
        int from = region.offset() - read.offset();
        // A copy, so that one region does not keep the whole answer in memory.
        requireNonNull(reserved.get(region)).sealed =
            fetching.thenApply(
                bytes -> Arrays.copyOfRange(bytes, from, from + region.sealedBytes()));
      }
    }
  }

  private byte[] fetch(MergedRead<Region> read) throws IOException {
    int bytes =
        (int)
            Math.min(
                read.length() - read.parts().stream().mapToLong(Region::sealedBytes).sum(),
                mostNearBytes);
    gapBytes.acquireUninterruptibly(bytes);
    try {
      if (closed) {
        throw new InterruptedIOException("the reader is closed");
      }
      long start = env.clock().millis();
      byte[] fetched = store.fetch(read);
      latency.note(env.clock().millis() - start, read.length());
      return fetched;
    } finally {
      gapBytes.release(bytes);
    }
  }

  @Override
  public void close() {
    closed = true;
  }
}
