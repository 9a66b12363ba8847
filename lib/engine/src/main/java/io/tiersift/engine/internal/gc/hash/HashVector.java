package io.tiersift.engine.internal.gc.hash;

import io.tiersift.format.ByteReader;
import io.tiersift.format.ByteWriter;
import io.tiersift.format.Frame;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.PrimitiveIterator;
import java.util.concurrent.atomic.AtomicLongArray;
import java.util.stream.IntStream;
import java.util.stream.LongStream;

/** A bit for each slot of a perfect hash function. Safe for use by many threads. */
public final class HashVector {
  private static final int MAX_FRAME_BYTES = 1 << 24;

  private final PerfectHash hash;
  private final AtomicLongArray words;

  public HashVector(PerfectHash hash) {
    this.hash = hash;
    words = new AtomicLongArray(Math.toIntExact(hash.slots() / Long.SIZE));
  }

  public PerfectHash hash() {
    return hash;
  }

  public boolean get(long slot) {
    return (words.get((int) (slot >>> 6)) >>> slot & 1) != 0;
  }

  /** Sets a bit, and returns whether it was clear. */
  public boolean set(long slot) {
    long bit = 1L << slot;
    return !get(slot)
        && (words.getAndAccumulate((int) (slot >>> 6), bit, (a, b) -> a | b) & bit) == 0;
  }

  /**
   * Returns the bits of some slots, and false for a negative one. No read waits for another, so the
   * processor fetches many from memory at once.
   */
  public boolean[] getAll(long[] slots) {
    boolean[] bits = new boolean[slots.length];
    for (int i = 0; i < slots.length; i++) {
      bits[i] = slots[i] >= 0 && get(slots[i]);
    }
    return bits;
  }

  /** Sets the bits of those slots that are not negative, and returns which were clear. */
  public boolean[] setAll(long[] slots) {
    // An atomic write waits for its word. So they are all read first, which brings them into the
    // cache.
    boolean[] bits = getAll(slots);
    for (int i = 0; i < slots.length; i++) {
      bits[i] = slots[i] >= 0 && !bits[i] && set(slots[i]);
    }
    return bits;
  }

  /** Clears a bit, and returns whether it was set. */
  public boolean clear(long slot) {
    long bit = 1L << slot;
    return get(slot)
        && (words.getAndAccumulate((int) (slot >>> 6), ~bit, (a, b) -> a & b) & bit) != 0;
  }

  public boolean isClear() {
    return IntStream.range(0, words.length()).allMatch(word -> words.get(word) == 0);
  }

  /** Returns a copy of the bits, which shares the hash function. */
  public HashVector copy() {
    HashVector copy = new HashVector(hash);
    for (int word = 0; word < words.length(); word++) {
      copy.words.set(word, words.get(word));
    }
    return copy;
  }

  /** Writes the function and the bits: a frame that counts the partitions, then one for each. */
  public void save(OutputStream out) throws IOException {
    List<Partition> partitions = hash.partitions();
    out.write(
        Frame.VECTOR.wrap(new ByteWriter().int64(hash.seed()).number(partitions.size()).toBytes()));
    int word = 0;
    for (Partition partition : partitions) {
      ByteWriter part =
          new ByteWriter()
              .int64(hash.seed() + word)
              .int64(partition.seed())
              .bytes(partition.pilots());
      part.number(partition.slots() / Long.SIZE);
      for (int i = 0; i < partition.slots() / Long.SIZE; i++) {
        part.int64(words.get(word++));
      }
      out.write(Frame.VECTOR.wrap(part.toBytes()));
    }
  }

  /** Reads what {@link #save} wrote. Error messages call the input {@code subject}. */
  public static HashVector load(InputStream in, String subject) throws IOException {
    ByteReader header = nextFrame(in, subject);
    long seed = header.int64();
    List<Partition> partitions = new ArrayList<>();
    LongStream.Builder bits = LongStream.builder();
    long word = 0;
    for (int left = header.numberUpTo(Integer.MAX_VALUE); left > 0; left--) {
      ByteReader part = nextFrame(in, subject);
      if (part.int64() != seed + word) {
        throw part.corrupt("a partition is out of place");
      }
      long partitionSeed = part.int64();
      byte[] pilots = part.bytes();
      int wordCount = part.count();
      for (int i = 0; i < wordCount; i++, word++) {
        bits.add(part.int64());
      }
      partitions.add(new Partition(partitionSeed, wordCount * Long.SIZE, pilots));
    }
    HashVector vector = new HashVector(new PerfectHash(seed, partitions.toArray(Partition[]::new)));
    PrimitiveIterator.OfLong loaded = bits.build().iterator();
    for (int i = 0; loaded.hasNext(); i++) {
      vector.words.set(i, loaded.nextLong());
    }
    return vector;
  }

  private static ByteReader nextFrame(InputStream in, String subject) throws IOException {
    byte[] header = in.readNBytes(Frame.HEADER_BYTES);
    byte[] frame = Arrays.copyOf(header, Frame.statedBytes(header, 0, MAX_FRAME_BYTES, subject));
    in.readNBytes(frame, header.length, frame.length - header.length);
    return Frame.VECTOR.unwrap(frame, subject);
  }
}
