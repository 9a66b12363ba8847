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
  private static final int USUAL_CHUNK_PER_GAIN = 16;

  /** Reads a possible base, or returns null if it cannot be used. */
  interface Reader {
    @Nullable Chunk read(ChunkLocation base) throws IOException;
  }

  /** The instructions for a chunk, and the bases that they copy from. */
  @SuppressWarnings("ArrayRecordComponent") // Never compared.
  record Choice(byte[] instructions, List<ChunkLocation> bases, List<Chunk> baseBytes) {
    static final Choice NONE = new Choice(new byte[0], List.of(), List.of());
  }

  private final DeltaEncoder encoder = new DeltaEncoder();
  private final Reader reader;
  private final int baseCostBytes;
  private final int leastGainBytes;

  BaseChoice(Reader reader, int usualChunkBytes) {
    this.reader = reader;
    baseCostBytes = usualChunkBytes / USUAL_CHUNK_PER_BASE;
    leastGainBytes = usualChunkBytes / USUAL_CHUNK_PER_GAIN;
  }

  /**
   * Returns the smallest delta that it finds, or null if that would not halve what the chunk takes.
   */
  @Nullable Choice choose(Chunk chunk, List<ChunkLocation> candidates) throws IOException {
    Choice best = null;
    for (ChunkLocation candidate : candidates) {
      if (best == null || mayShrink(best)) {
        int maxBytes =
            best == null ? chunk.length() * 7 / 8 : best.instructions().length - leastGainBytes;
        Choice single = extend(Choice.NONE, chunk, candidate, maxBytes);
        best = single != null ? single : best;
      }
    }
    if (best == null) {
      return null;
    }
    best = withFurtherBases(best, chunk, candidates);
    return halves(best, chunk) ? best : null;
  }

  /** A chunk whose ends have moved spans several stored ones. */
  private Choice withFurtherBases(Choice single, Chunk chunk, List<ChunkLocation> candidates)
      throws IOException {
    Deque<ChunkLocation> untried = new ArrayDeque<>(candidates);
    Set<ChunkLocation> tried = new HashSet<>(single.bases());
    addNeighbours(single.bases().getFirst(), untried);
    Choice best = single;
    while (!untried.isEmpty() && mayShrink(best) && best.bases().size() < Delta.MAX_BASES) {
      ChunkLocation next = untried.remove();
      Choice wider =
          tried.add(next)
              ? extend(best, chunk, next, best.instructions().length - leastGainBytes)
              : null;
      if (wider != null) {
        best = wider;
        addNeighbours(next, untried);
      }
    }
    return best;
  }

  private static void addNeighbours(ChunkLocation base, Deque<ChunkLocation> untried) {
    Optional.ofNullable(Neighbours.after(base)).ifPresent(untried::add);
    Optional.ofNullable(Neighbours.before(base)).ifPresent(untried::add);
  }

  private boolean mayShrink(Choice choice) {
    return choice.instructions().length > 2 * leastGainBytes;
  }

  private @Nullable Choice extend(Choice choice, Chunk chunk, ChunkLocation base, int maxBytes)
      throws IOException {
    Chunk bytes = reader.read(base);
    if (bytes == null) {
      return null;
    }
    List<Chunk> baseBytes = plus(choice.baseBytes(), bytes);
    byte[] instructions = encoder.encode(chunk, baseBytes, maxBytes);
    return instructions == null
        ? null
        : new Choice(instructions, plus(choice.bases(), base), baseBytes);
  }

  /** Compares sizes after compression, taking it that both compress as the first base did. */
  private boolean halves(Choice choice, Chunk chunk) {
    Region base = choice.bases().getFirst().region();
    double ratio = Math.min(1, (double) base.sealedBytes() / base.chunks().plainBytes());
    return choice.instructions().length * ratio + baseCostBytes * (1 + choice.bases().size())
        <= chunk.length() * ratio / 2;
  }

  private static <T> List<T> plus(List<T> items, T item) {
    List<T> more = new ArrayList<>(items);
    more.add(item);
    return more;
  }
}
