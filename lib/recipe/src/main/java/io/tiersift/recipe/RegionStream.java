package io.tiersift.recipe;

import io.tiersift.format.Extent;
import io.tiersift.io.task.Futures;
import io.tiersift.objectstore.ObjectStore;
import java.io.IOException;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Iterator;
import java.util.List;
import java.util.Queue;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;

/**
 * Reads regions in order. Neighbouring regions are fetched in one request, and requests run ahead
 * within a memory limit.
 */
public final class RegionStream implements AutoCloseable {
  /** The most that one request reads. */
  static final int MAX_READ_BYTES = 2 << 20;

  private static final int MAX_REQUESTS = 16;

  /** A region, within the bytes that a request returned. */
  @SuppressWarnings("ArrayRecordComponent") // Never compared.
  public record View(byte[] bytes, int at) {}

  private record Read(Extent extent, CompletableFuture<byte[]> bytes) {}

  private final ObjectStore bucket;
  private final Executor io;
  private final int windowBytes;
  private final Iterator<Extent> regions;
  private final Queue<Extent> unstarted;
  private final Queue<Read> started = new ArrayDeque<>();
  private int startedBytes;
  private int consumedTo = -1;

  /**
   * Creates the stream, which reads nothing until it is first asked for a region.
   *
   * @param maxGapBytes the most unwanted bytes worth reading to save a request
   * @param windowBytes how much may be in memory, or one request if that is more
   */
  public RegionStream(
      ObjectStore bucket, List<Extent> regions, int maxGapBytes, int windowBytes, Executor io) {
    this.bucket = bucket;
    this.io = io;
    this.windowBytes = windowBytes;
    this.regions = regions.iterator();
    unstarted = new ArrayDeque<>(requests(regions, maxGapBytes));
  }

  /**
   * Returns the ranges to request for these regions, with neighbours merged. Each range starts and
   * ends with a region.
   */
  public static List<Extent> requests(List<Extent> regions, int maxGapBytes) {
    List<Extent> requests = new ArrayList<>();
    for (Extent region : regions) {
      boolean merges =
          !requests.isEmpty()
              && requests.getLast().isFollowedBy(region, maxGapBytes)
              && region.end() - requests.getLast().offset() <= MAX_READ_BYTES;
      requests.add(merges ? requests.removeLast().through(region) : region);
    }
    return requests;
  }

  public View next() throws IOException {
    if (!started.isEmpty() && consumedTo == started.element().extent().end()) {
      startedBytes -= started.remove().extent().length();
    }
    while (!unstarted.isEmpty()
        && started.size() < MAX_REQUESTS
        && (started.isEmpty() || startedBytes + unstarted.element().length() <= windowBytes)) {
      start(unstarted.remove());
    }
    Extent region = regions.next();
    consumedTo = region.end();
    Read read = started.element();
    return new View(Futures.await(read.bytes()), region.offset() - read.extent().offset());
  }

  private void start(Extent extent) {
    startedBytes += extent.length();
    String key = extent.container().key();
    started.add(
        new Read(
            extent, Futures.start(io, () -> bucket.read(key, extent.offset(), extent.length()))));
  }

  /** Waits for the requests, so that their memory is free when this returns. */
  @Override
  public void close() {
    started.forEach(read -> read.bytes().exceptionally(_ -> new byte[0]).join());
    started.clear();
  }
}
