package io.tiersift.engine.internal.chunks.delta;

import io.tiersift.engine.internal.chunks.container.Chunk;
import io.tiersift.engine.internal.chunks.container.DeltaChunk;
import io.tiersift.engine.internal.chunks.container.Verification;
import io.tiersift.engine.internal.chunks.index.ChunkLocation;
import io.tiersift.format.Delta;
import io.tiersift.format.Fingerprint;
import io.tiersift.format.FormatException;
import java.io.IOException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.Comparator;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Some new chunks in their order, which are copied into it and then encoded together, on any
 * thread.
 */
final class DeltaBatch {
  // Deltas grow as data drifts away from its bases. Past this share of their chunks, it pays to
  // store the batch whole, so that later backups have new bases. A few chunks say too little.
  private static final double MOST_DRIFT = 0.25;
  private static final int LEAST_DELTAS_FOR_DRIFT = 16;

  /** A new chunk, and what has been found out about it. */
  static final class Entry {
    final Fingerprint fingerprint;
    final Chunk bytes;
    final long sketch;
    // The stored chunk that came just before it in the stream, if that was no new one.
    final @Nullable ChunkLocation follows;
    List<ChunkLocation> similar = List.of();
    @Nullable DeltaChunk delta;

    private Entry(
        Fingerprint fingerprint, Chunk bytes, long sketch, @Nullable ChunkLocation follows) {
      this.fingerprint = fingerprint;
      this.bytes = bytes;
      this.sketch = sketch;
      this.follows = follows;
    }
  }

  private final byte[] buffer;
  private final List<Entry> entries = new ArrayList<>();
  private int filled;

  DeltaBatch(byte[] buffer) {
    this.buffer = buffer;
  }

  byte[] buffer() {
    return buffer;
  }

  List<Entry> entries() {
    return entries;
  }

  boolean hasRoomFor(Chunk chunk) {
    return filled + chunk.length() <= buffer.length;
  }

  void add(Fingerprint fingerprint, Chunk chunk, long sketch, @Nullable ChunkLocation follows) {
    System.arraycopy(chunk.buffer(), chunk.offset(), buffer, filled, chunk.length());
    entries.add(
        new Entry(
            fingerprint,
            new Chunk(buffer, filled, chunk.length(), chunk.withCrc32c().knownCrc32c()),
            sketch,
            follows));
    filled += chunk.length();
  }

  /** Gives a delta to each entry for which one pays. */
  DeltaBatch encode(BaseChoice choices) throws IOException {
    ChunkLocation lastBase = null;
    for (Entry entry : entries) {
      BaseChoice.Choice choice =
          choices.choose(
              entry.bytes, candidatesFor(entry, entry.follows != null ? entry.follows : lastBase));
      entry.delta = choice == null ? null : deltaOf(entry, choice);
      lastBase =
          choice == null
              ? null
              : Collections.max(
                  choice.bases(),
                  Comparator.comparingInt((ChunkLocation base) -> base.region().index())
                      .thenComparingInt(ChunkLocation::chunk));
    }
    if (hasDrifted()) {
      entries.forEach(entry -> entry.delta = null);
    }
    return this;
  }

  /**
   * Adds the best guess without a sketch: what followed the previous chunk last time, or the rest
   * of that one.
   */
  private static List<ChunkLocation> candidatesFor(Entry entry, @Nullable ChunkLocation previous) {
    List<ChunkLocation> candidates = new ArrayList<>(entry.similar);
    ChunkLocation next = previous == null ? null : Neighbours.after(previous);
    if (next != null && !candidates.contains(next)) {
      candidates.add(next);
    }
    if (previous != null && entry.similar.isEmpty()) {
      candidates.add(previous);
    }
    return candidates;
  }

  /**
   * Decodes each delta once, since its chunk is gone afterwards. Returns null if that goes wrong.
   */
  private static @Nullable DeltaChunk deltaOf(Entry entry, BaseChoice.Choice choice) {
    List<Fingerprint> bases = new ArrayList<>();
    choice.bases().forEach(base -> bases.add(base.fingerprint()));
    Chunk whole = entry.bytes;
    DeltaChunk delta =
        new DeltaChunk(
            entry.fingerprint,
            new Delta(whole.length(), whole.knownCrc32c().orElseThrow(), bases),
            Chunk.of(choice.instructions()).withCrc32c());
    byte[] decoded = new byte[whole.length()];
    try {
      var _ = delta.rebuild(choice.baseBytes(), decoded, Verification.CHECKSUMS, "a new delta");
    } catch (FormatException e) {
      return null;
    }
    return Arrays.equals(
            decoded,
            0,
            decoded.length,
            whole.buffer(),
            whole.offset(),
            whole.offset() + whole.length())
        ? delta
        : null;
  }

  private boolean hasDrifted() {
    int deltas = 0;
    long instructionBytes = 0;
    long chunkBytes = 0;
    for (Entry entry : entries) {
      if (entry.delta != null) {
        deltas++;
        instructionBytes += entry.delta.instructions().length();
        chunkBytes += entry.bytes.length();
      }
    }
    return deltas >= LEAST_DELTAS_FOR_DRIFT && instructionBytes > chunkBytes * MOST_DRIFT;
  }
}
