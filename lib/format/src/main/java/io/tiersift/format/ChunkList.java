package io.tiersift.format;

import static java.util.Objects.requireNonNull;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.OptionalInt;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * The chunks of one region, in order. Their stored bytes, joined, are the region's plaintext.
 * Either all are stored whole, or all as deltas. A delta's stored bytes are its instructions, and
 * offsets, lengths and checksums here are of those.
 */
public final class ChunkList {

  private static final int WORDS = 4;

  private final long[] words;
  private final int[] ends;

  private final int @Nullable [] crcs;

  private final long @Nullable [] sketches;
  private final @Nullable DeltaList deltas;

  private ChunkList(
      long[] words,
      int[] ends,
      int @Nullable [] crcs,
      long @Nullable [] sketches,
      @Nullable DeltaList deltas) {
    this.sketches = sketches;
    this.deltas = deltas;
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

  /** Compares a chunk's fingerprint without making an object of it. */
  boolean has(int chunk, Fingerprint fingerprint) {
    int at = chunk * WORDS;
    return words[at] == fingerprint.word0()
        && words[at + 1] == fingerprint.word1()
        && words[at + 2] == fingerprint.word2()
        && words[at + 3] == fingerprint.word3();
  }

  public boolean areDeltas() {
    return deltas != null;
  }

  /** Describes one chunk of a region of deltas. */
  public Delta delta(int chunk) {
    return requireNonNull(deltas).get(chunk);
  }

  /** Returns each base of the region's deltas once. */
  public List<Fingerprint> bases() {
    return deltas == null ? List.of() : deltas.bases();
  }

  /** Returns the length of a chunk itself, however it is stored. */
  public int wholeLength(int chunk) {
    return deltas == null ? length(chunk) : deltas.length(chunk);
  }

  public long wholeBytes() {
    return deltas == null
        ? plainBytes()
        : IntStream.range(0, size()).mapToLong(this::wholeLength).sum();
  }

  public boolean hasSketches() {
    return sketches != null;
  }

  public long sketch(int chunk) {
    return requireNonNull(sketches)[chunk];
  }

  /**
   * Returns this list with a sketch of each chunk, if its chunks are of the kind that can be a
   * base.
   */
  public ChunkList withSketches(int level, Lane lane, byte[] plain) {
    if (level > 0 || lane != Lane.DATA || areDeltas()) {
      return this;
    }
    long[] computed = new long[size()];
    Arrays.setAll(computed, chunk -> Sketch.of(plain, offset(chunk), length(chunk)));
    return new ChunkList(words, ends, crcs, computed, null);
  }

  void write(ByteWriter out) {
    out.number(size());
    for (int chunk = 0; chunk < size(); chunk++) {
      fingerprint(chunk).write(out);
      out.number(length(chunk));
      crc32c(chunk).ifPresent(out::int32);
    }
    if (sketches != null) {
      Arrays.stream(sketches).forEach(out::int64);
    }
    if (deltas != null) {
      deltas.write(out);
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

  /** Reads the sketches that follow this list. */
  ChunkList readSketches(ByteReader in) throws FormatException {
    long[] found = new long[size()];
    for (int chunk = 0; chunk < found.length; chunk++) {
      found[chunk] = in.int64();
    }
    return new ChunkList(words, ends, crcs, found, null);
  }

  /** Reads the deltas that follow this list. */
  ChunkList readDeltas(ByteReader in) throws FormatException {
    return new ChunkList(words, ends, crcs, null, DeltaList.read(in, size()));
  }

  /** Collects the chunks of a region as it fills. */
  public static final class Builder {
    private int[] ends = new int[24];
    private long[] words = new long[ends.length * WORDS];
    private int[] crcs = new int[ends.length];
    private final List<Delta> deltas = new ArrayList<>();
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

    /** Adds the next chunk as a delta, given the length and checksum of its instructions. */
    public void addDelta(Fingerprint fingerprint, int length, int crc32c, Delta delta) {
      add(fingerprint, length, OptionalInt.of(crc32c));
      deltas.add(delta);
    }

    public int size() {
      return size;
    }

    public int plainBytes() {
      return size == 0 ? 0 : ends[size - 1];
    }

    public ChunkList build() {
      if (!deltas.isEmpty() && deltas.size() != size) {
        throw new IllegalStateException("a region mixes deltas and whole chunks");
      }
      return new ChunkList(
          Arrays.copyOf(words, size * WORDS),
          Arrays.copyOf(ends, size),
          hasAllCrcs ? Arrays.copyOf(crcs, size) : null,
          null,
          deltas.isEmpty() ? null : new DeltaList(deltas));
    }
  }
}
