package io.tiersift.format;

import java.util.Arrays;
import java.util.OptionalInt;
import org.jspecify.annotations.Nullable;

/** The chunks of one region, in order. Their bytes, joined, are the region's plaintext. */
public final class ChunkList {

  private static final int WORDS = 4;

  private final long[] words;
  private final int[] ends;

  private final int @Nullable [] crcs;

  private ChunkList(long[] words, int[] ends, int @Nullable [] crcs) {
    this.crcs = crcs;
    this.words = words;
    this.ends = ends;
  }

  public int size() {
    return ends.length;
  }

  public Fingerprint fingerprint(int chunk) {
    int at = chunk * WORDS;
    return new Fingerprint(words[at], words[at + 1], words[at + 2], words[at + 3]);
  }

  public int offset(int chunk) {
    return chunk == 0 ? 0 : ends[chunk - 1];
  }

  public int length(int chunk) {
    return ends[chunk] - offset(chunk);
  }

  /**
   * Returns a chunk's CRC32C, which was computed when the chunk was fingerprinted. Tables of
   * version 1 have none.
   */
  public OptionalInt crc32c(int chunk) {
    return crcs == null ? OptionalInt.empty() : OptionalInt.of(crcs[chunk]);
  }

  boolean hasCrcs() {
    return crcs != null;
  }

  public int plainBytes() {
    return offset(size());
  }

  void write(ByteWriter out) {
    out.number(size());
    for (int chunk = 0; chunk < size(); chunk++) {
      fingerprint(chunk).write(out);
      out.number(length(chunk));
      crc32c(chunk).ifPresent(out::int32);
    }
  }

  static ChunkList read(ByteReader in, boolean withCrcs) throws FormatException {
    Builder chunks = new Builder();
    for (int i = in.count(); i > 0; i--) {
      chunks.add(
          Fingerprint.read(in),
          in.numberUpTo(RegionSealer.MAX_PLAIN_BYTES - chunks.plainBytes()),
          withCrcs ? OptionalInt.of(in.int32()) : OptionalInt.empty());
    }
    return chunks.build();
  }

  /** Collects the chunks of a region as it fills. */
  public static final class Builder {
    private int[] ends = new int[24];
    private long[] words = new long[ends.length * WORDS];
    private int[] crcs = new int[ends.length];
    private boolean hasAllCrcs = true;
    private int size;

    /** Adds the next chunk. The list has checksums only if every chunk comes with one. */
    public void add(Fingerprint fingerprint, int length, OptionalInt crc32c) {
      if (size == ends.length) {
        crcs = Arrays.copyOf(crcs, 2 * size);
        ends = Arrays.copyOf(ends, 2 * size);
        words = Arrays.copyOf(words, 2 * size * WORDS);
      }
      int at = size * WORDS;
      words[at] = fingerprint.word0();
      words[at + 1] = fingerprint.word1();
      words[at + 2] = fingerprint.word2();
      words[at + 3] = fingerprint.word3();
      ends[size] = plainBytes() + length;
      crcs[size] = crc32c.orElse(0);
      hasAllCrcs &= crc32c.isPresent();
      size++;
    }

    public int size() {
      return size;
    }

    public int plainBytes() {
      return size == 0 ? 0 : ends[size - 1];
    }

    public ChunkList build() {
      return new ChunkList(
          Arrays.copyOf(words, size * WORDS),
          Arrays.copyOf(ends, size),
          hasAllCrcs ? Arrays.copyOf(crcs, size) : null);
    }
  }
}
