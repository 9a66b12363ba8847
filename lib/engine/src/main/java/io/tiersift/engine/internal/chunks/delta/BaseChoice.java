package io.tiersift.engine.internal.chunks.delta;

import io.tiersift.engine.internal.chunks.container.Chunk;
import io.tiersift.engine.internal.chunks.container.Region;
import io.tiersift.engine.internal.chunks.index.ChunkLocation;
import io.tiersift.format.Delta;
import io.tiersift.format.delta.DeltaEncoder;
import java.io.IOException;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.HashSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * Chooses a chunk's bases by trying them: first the best single one, then others that shrink the
 * delta further. For one thread.
 */
final class BaseChoice {
  // A base costs its fingerprint in the table and in the region, which is about this share of a
  // usual chunk.
  private static final int USUAL_CHUNK_PER_BASE = 128;
  // A further base must save this share of a usual chunk, before compression.
  private static final int USUAL_CHUNK_PER_GAIN = 64;
  // Another base is tried only for a gap of this share of a usual chunk.
  private static final int USUAL_CHUNK_PER_GAP = 32;
  // A delta is slower to read, so it must be clearly smaller.
  private static final double MOST_SHARE_OF_CHUNK = 0.75;

  /** Reads a possible base, or returns null if it cannot be used. */
  interface Reader {
    @Nullable Chunk read(ChunkLocation base) throws IOException;
  }

  /** The instructions for a chunk, and the bases that they copy from. */
  record Choice(DeltaEncoder.Encoded encoded, List<ChunkLocation> bases, List<Chunk> baseBytes) {
    byte[] instructions() {
      return encoded.instructions();
    }
  }

  private final DeltaEncoder encoder = new DeltaEncoder();
  private final Reader reader;
  private final int baseCostBytes;
  private final int leastGainBytes;
  private final int leastGapBytes;

  BaseChoice(Reader reader, int usualChunkBytes) {
    this.reader = reader;
    baseCostBytes = usualChunkBytes / USUAL_CHUNK_PER_BASE;
    leastGainBytes = usualChunkBytes / USUAL_CHUNK_PER_GAIN;
    leastGapBytes = usualChunkBytes / USUAL_CHUNK_PER_GAP;
  }

  /** Returns the smallest delta that it finds, or null if that does not pay. */
  @Nullable Choice choose(Chunk chunk, List<ChunkLocation> candidates) throws IOException {
    Choice best = null;
    for (ChunkLocation candidate : candidates) {
      if (best == null || best.encoded().longestGap() > leastGapBytes) {
        int maxBytes =
            best == null ? chunk.length() * 7 / 8 : best.instructions().length - leastGainBytes;
        Choice single = extend(null, chunk, candidate, maxBytes);
        best = single != null ? single : best;
      }
    }
    if (best == null) {
      return null;
    }
    best = withFurtherBases(best, chunk, candidates);
    return pays(best, chunk) ? best : null;
  }

  /** A chunk whose ends have moved spans several stored ones. */
  private Choice withFurtherBases(Choice single, Chunk chunk, List<ChunkLocation> candidates)
      throws IOException {
    Deque<ChunkLocation> untried = new ArrayDeque<>(candidates);
    Set<ChunkLocation> tried = new HashSet<>(single.bases());
    addNeighbours(single, untried);
    Choice best = single;
    // Another base can only fill a long gap. Scattered changes are new in all of them.
    while (!untried.isEmpty()
        && best.encoded().longestGap() > leastGapBytes
        && best.bases().size() < Delta.MAX_BASES) {
      ChunkLocation next = untried.remove();
      Choice wider =
          tried.add(next)
              ? extend(best, chunk, next, best.instructions().length - leastGainBytes)
              : null;
      if (wider != null) {
        best = wider;
        addNeighbours(best, untried);
      }
    }
    return best;
  }

  /** Adds those neighbours of the latest base that could fill a gap at an end of the chunk. */
  private void addNeighbours(Choice choice, Deque<ChunkLocation> untried) {
    ChunkLocation base = choice.bases().getLast();
    if (choice.encoded().lastGap() > leastGapBytes) {
      Optional.ofNullable(Neighbours.after(base)).ifPresent(untried::addFirst);
    }
    if (choice.encoded().firstGap() > leastGapBytes) {
      Optional.ofNullable(Neighbours.before(base)).ifPresent(untried::addFirst);
    }
  }

  private @Nullable Choice extend(
      @Nullable Choice choice, Chunk chunk, ChunkLocation base, int maxBytes) throws IOException {
    Chunk bytes = reader.read(base);
    if (bytes == null) {
      return null;
    }
    List<Chunk> baseBytes = choice == null ? List.of(bytes) : plus(choice.baseBytes(), bytes);
    DeltaEncoder.Encoded encoded = encoder.encode(chunk, baseBytes, maxBytes);
    return encoded == null
        ? null
        : new Choice(
            encoded, choice == null ? List.of(base) : plus(choice.bases(), base), baseBytes);
  }

  /** Compares sizes after compression, taking it that both compress as the first base did. */
  private boolean pays(Choice choice, Chunk chunk) {
    Region base = choice.bases().getFirst().region();
    double ratio = Math.min(1, (double) base.sealedBytes() / base.chunks().plainBytes());
    return choice.instructions().length * ratio + baseCostBytes * (1 + choice.bases().size())
        <= chunk.length() * ratio * MOST_SHARE_OF_CHUNK;
  }

  private static <T> List<T> plus(List<T> items, T item) {
    List<T> more = new ArrayList<>(items);
    more.add(item);
    return more;
  }
}
