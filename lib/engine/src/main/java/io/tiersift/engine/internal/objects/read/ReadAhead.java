package io.tiersift.engine.internal.objects.read;

import static java.util.Objects.requireNonNull;

import io.tiersift.engine.ReadReport;
import io.tiersift.engine.internal.chunks.container.Chunk;
import io.tiersift.engine.internal.chunks.container.ContainerStore;
import io.tiersift.engine.internal.chunks.container.DeltaChunk;
import io.tiersift.engine.internal.chunks.container.Verification;
import io.tiersift.engine.internal.chunks.domain.ChunkReader;
import io.tiersift.engine.internal.chunks.domain.DomainReader;
import io.tiersift.engine.internal.chunks.index.ChunkLocation;
import io.tiersift.engine.internal.env.Failures;
import io.tiersift.engine.internal.env.Settings;
import io.tiersift.engine.internal.objects.read.Locator.Located;
import io.tiersift.format.ContainerTable;
import io.tiersift.format.Fingerprint;
import io.tiersift.format.Reference;
import java.io.IOException;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.Queue;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * Passes on a sequence of steps, having fetched the chunks that they need. It locates chunks far
 * ahead, so that a region is fetched once for all the steps in the look-ahead, and together with
 * its neighbours. It opens regions a little ahead, on all cores. For one thread.
 */
public final class ReadAhead<S> implements AutoCloseable {
  private static final int WINDOWS = 4;
  private static final int MAX_STEPS_PER_WINDOW = 8192;
  // The steps in the look-ahead take about a fifth of the cache's size.
  private static final int CACHE_BYTES_PER_STEP = 1 << 10;
  private static final int TABLE_BYTES_PER_CHUNK = 56;

  /**
   * Supplies the steps in order, and says which chunk each needs. It is called from other threads,
   * one at a time.
   */
  public interface Plan<S> {
    /** Returns the next step, or null at the end and on every later call. */
    @Nullable S next() throws IOException;

    /** The chunk that a step will need, if any. */
    @Nullable Reference chunkToFetch(S step) throws IOException;

    /**
     * Whether a base of such a chunk will be needed. It is, unless the chunk is taken as a delta.
     */
    default boolean fetchesBase(Fingerprint base) throws IOException {
      return true;
    }
  }

  private final Locator<S> locator;
  private final Verification verification;

  private final ChunkReader fallback;
  private final RegionCache cache;
  private final long windowBytes;
  private final Queue<Located<S>> queue = new ArrayDeque<>();
  private final RegionFetcher fetcher;
  private final int mostSteps;
  private final long mostTableBytes;
  // The tables that the steps in the look-ahead keep in memory, each with its number of steps.
  private final IdentityHashMap<ContainerTable, Integer> tables = new IdentityHashMap<>();
  private long tableBytes;
  private final Queue<Located<S>> locatedSteps = new ArrayDeque<>();
  private @Nullable ChunkLocation current;
  // Holds the current chunk, if that was rebuilt from a delta.
  private byte[] rebuilt = {};
  private int lookAheadSteps;
  private boolean located;
  private boolean planned;

  /** Makes a read-ahead that reads through {@code storeView}, a view of the domain's store. */
  public ReadAhead(
      DomainReader domain, ContainerStore storeView, Verification verification, Plan<S> plan) {
    this.verification = verification;
    locator = new Locator<>(plan, domain);
    fallback = domain.newChunkReader(storeView);
    fetcher = new RegionFetcher(storeView, domain.readLatency(), domain.env());
    cache = new RegionCache(storeView, verification, fetcher, domain.regionBuffers(), domain.env());
    Settings settings = domain.env().settings();
    // Small windows keep the processor's cache warm. An appliance's readers have small caches, and
    // get smaller windows still, so that many at once need few buffers beyond the shared pool.
    long bytesPerCore =
        Math.clamp(
            settings.readCacheBytes() / 64, settings.regionBytes(), 4L * settings.regionBytes());
    windowBytes =
        Math.min(settings.readCacheBytes() * 3 / 4 / WINDOWS, domain.env().cores() * bytesPerCore);
    mostSteps = Math.clamp(settings.readCacheBytes() / CACHE_BYTES_PER_STEP, 256, 1 << 20);
    mostTableBytes = settings.readCacheBytes() / 2;
    // The look-ahead starts short, so that the first byte does not wait for all of it.
    lookAheadSteps = mostSteps / 4;
  }

  /** Returns the next step, or null at the end. */
  public @Nullable S next() throws IOException {
    if (current != null) {
      forEachPart(current, part -> cache.release(part.region()));
      current = null;
    }
    while (!planned && hasRoomForWindow()) {
      planWindow();
    }
    Located<S> next = queue.poll();
    if (next == null) {
      return null;
    }
    current = next.location();
    return next.step();
  }

  /** Returns the chunk of the current step. Its bytes are valid until the next one. */
  public Chunk chunk(Reference chunk) throws IOException {
    if (current != null) {
      try {
        return current.isDelta() ? rebuild(current) : current.within(cache.await(current));
      } catch (IOException e) {
        // A clean may have moved the chunk, or another copy may be whole.
        Failures.rethrowUnlessDamage(e);
      }
    }
    return fallback.read(chunk);
  }

  private Chunk rebuild(ChunkLocation copy) throws IOException {
    DeltaChunk delta = copy.deltaWithin(cache.await(copy));
    List<Chunk> bases = new ArrayList<>(2);
    for (Fingerprint base : delta.bases()) {
      bases.add(readBase(base));
    }
    if (rebuilt.length < delta.delta().length()) {
      rebuilt = new byte[2 * delta.delta().length()];
    }
    return delta.rebuild(bases, rebuilt, verification, "a chunk");
  }

  /**
   * Returns the chunk of the current step as it is stored, or null unless that is a delta which can
   * be read.
   */
  public @Nullable DeltaChunk delta() throws IOException {
    try {
      return current != null && current.isDelta()
          ? current.deltaWithin(cache.await(current))
          : null;
    } catch (IOException e) {
      Failures.rethrowUnlessDamage(e);
      return null;
    }
  }

  /** Returns a base of the current step's delta, or null if it cannot be read. */
  public @Nullable Chunk base(Fingerprint base) throws IOException {
    try {
      return readBase(base);
    } catch (IOException e) {
      Failures.rethrowUnlessDamage(e);
      return fallback.readBaseIfWhole(base);
    }
  }

  private Chunk readBase(Fingerprint base) throws IOException {
    for (ChunkLocation fetched : requireNonNull(current).bases()) {
      if (fetched.fingerprint().equals(base)) {
        return fetched.within(cache.await(fetched));
      }
    }
    return fallback.readBase(base);
  }

  /** Counts some bytes of the current step's chunk as needed. */
  public void countNeeded(long plainBytes) {
    if (current != null) {
      fetcher
          .tally()
          .needed(
              current.bases().isEmpty() ? current.region() : current.bases().getFirst().region(),
              plainBytes);
      if (current.isDelta()) {
        fetcher.tally().needed(current.region(), current.region().chunks().length(current.chunk()));
      }
    }
  }

  public ReadReport report() {
    return fetcher.tally().report();
  }

  private boolean hasRoomForWindow() {
    return cache.reservedBytes() <= (WINDOWS - 1) * windowBytes
        && queue.size() <= (WINDOWS - 1) * MAX_STEPS_PER_WINDOW;
  }

  private void planWindow() throws IOException {
    long limit = cache.reservedBytes() + windowBytes;
    for (int i = 0; i < MAX_STEPS_PER_WINDOW && cache.reservedBytes() < limit; i++) {
      Located<S> next = nextLocated();
      if (next == null) {
        planned = true;
        break;
      }
      if (next.location() != null) {
        forEachPart(next.location(), part -> cache.reserve(part.region()));
      }
      queue.add(next);
    }
  }

  private @Nullable Located<S> nextLocated() throws IOException {
    while (!located && (locatedSteps.isEmpty() || canSeeFurther())) {
      locateNext();
    }
    lookAheadSteps =
        Math.min(lookAheadSteps + 1, fetcher.areRequestsSlow() ? mostSteps : mostSteps / 4);
    Located<S> next = locatedSteps.poll();
    if (next != null && next.location() != null) {
      forEachPart(next.location(), part -> count(part.region().table(), -1));
    }
    return next;
  }

  private void count(ContainerTable table, int steps) {
    int now = tables.merge(table, steps, Integer::sum);
    if (now == 0) {
      tables.remove(table);
    }
    if (now == 0 || now == steps) {
      tableBytes += (long) steps * table.chunkCount() * TABLE_BYTES_PER_CHUNK;
    }
  }

  private boolean canSeeFurther() {
    return locatedSteps.size() < lookAheadSteps && tableBytes < mostTableBytes;
  }

  private void locateNext() throws IOException {
    Located<S> next = locator.next();
    if (next == null) {
      located = true;
      return;
    }
    if (next.location() != null) {
      forEachPart(
          next.location(),
          part -> {
            fetcher.reserve(part);
            count(part.region().table(), 1);
          });
    }
    locatedSteps.add(next);
  }

  /** Visits a copy and its bases, always in the same order. */
  private static void forEachPart(ChunkLocation copy, Consumer<ChunkLocation> action) {
    action.accept(copy);
    copy.bases().forEach(action);
  }

  @Override
  public void close() {
    locator.close();
    fetcher.close();
    cache.close();
  }
}
