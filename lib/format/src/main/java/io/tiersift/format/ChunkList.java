package io.tiersift.format;

import java.util.Arrays;

/** The chunks of one region, in order. Their bytes, joined, are the region's plaintext. */
public final class ChunkList {

  private static final int WORDS = 4;

  private final long[] words;
  private final int[] ends;

  private ChunkList(long[] words, int[] ends) {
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

  public int plainBytes() {
    return offset(size());
  }

  void write(ByteWriter out) {
    out.number(size());
    for (int chunk = 0; chunk < size(); chunk++) {
      fingerprint(chunk).write(out);
      out.number(length(chunk));
    }
  }

  static ChunkList read(ByteReader in) throws FormatException {
    Builder chunks = new Builder();
    for (int i = in.count(); i > 0; i--) {
      chunks.add(
          Fingerprint.read(in), in.numberUpTo(RegionSealer.MAX_PLAIN_BYTES - chunks.plainBytes()));
    }
    return chunks.build();
  }

  /** Collects the chunks of a region as it fills. */
  public static final class Builder {
    private int[] ends = new int[24];
    private long[] words = new long[ends.length * WORDS];
    private int size;

    public void add(Fingerprint fingerprint, int length) {
      if (size == ends.length) {
        ends = Arrays.copyOf(ends, 2 * size);
        words = Arrays.copyOf(words, 2 * size * WORDS);
      }
      int at = size * WORDS;
      words[at] = fingerprint.word0();
      words[at + 1] = fingerprint.word1();
      words[at + 2] = fingerprint.word2();
      words[at + 3] = fingerprint.word3();
      ends[size] = plainBytes() + length;
      size++;
    }

    public int size() {
      return size;
    }

    public int plainBytes() {
      return size == 0 ? 0 : ends[size - 1];
    }

    public ChunkList build() {
      return new ChunkList(Arrays.copyOf(words, size * WORDS), Arrays.copyOf(ends, size));
    }
  }
}
