package io.tiersift.format.delta;

import io.tiersift.format.ByteWriter;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import java.nio.ByteOrder;
import java.util.Arrays;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Finds the instructions that {@link DeltaDecoder} follows. It copies only long matches, since zstd
 * later stores short ones in less space as literals. For one thread.
 */
public final class DeltaEncoder {
  private static final VarHandle WORDS =
      MethodHandles.byteArrayViewVarHandle(long[].class, ByteOrder.LITTLE_ENDIAN);
  // A window of the bases is hashed at every stride, so any match of their sum is found.
  private static final int WINDOW_BYTES = 16;
  private static final int STRIDE_BYTES = 8;
  private static final int LEAST_JUMPING_MATCH_BYTES = 24;
  private static final int MOST_SLOT_BITS = 15;

  private int[] slots = {};
  private int slotBits;
  private byte[] joined = {};
  private int[] baseEnds = {};
  private byte[] literals = {};

  /**
   * Returns the instructions for a chunk, or null if they would take more than {@code maxBytes}.
   */
  public byte @Nullable [] encode(Bytes chunk, List<? extends Bytes> bases, int maxBytes) {
    int joinedBytes = join(bases);
    hashBases(joinedBytes);
    if (literals.length < chunk.length()) {
      literals = new byte[chunk.length()];
    }
    byte[] target = chunk.buffer();
    int end = chunk.offset() + chunk.length();
    ByteWriter steps = new ByteWriter();
    int literalBytes = 0;
    // Where the last copy ended, in the chunk and in the bases.
    int done = chunk.offset();
    int source = 0;
    for (int at = done; at + Long.BYTES <= end; ) {
      if (steps.size() + literalBytes + at - done > maxBytes) {
        return null;
      }
      int inPlace = source + at - done;
      long word = word(target, at);
      int from =
          at + WINDOW_BYTES > end
                  || (inPlace + Long.BYTES <= joinedBytes && word(joined, inPlace) == word)
              ? inPlace
              : slots[slotOf(target, at)];
      if (from + Long.BYTES > joinedBytes || word(joined, from) != word) {
        at++;
        continue;
      }
      int base = baseOf(from);
      int forward = matchForward(target, at, end, from, baseEnds[base]);
      int back = matchBackward(target, at, done, from, base == 0 ? 0 : baseEnds[base - 1]);
      if (back + forward < (from == inPlace ? Long.BYTES : LEAST_JUMPING_MATCH_BYTES)) {
        at++;
        continue;
      }
      int inserted = at - back - done;
      int jump = from - inPlace;
      steps.number(inserted).number(back + forward).number((jump << 1) ^ (jump >> 31));
      System.arraycopy(target, done, literals, literalBytes, inserted);
      literalBytes += inserted;
      at += forward;
      done = at;
      source = from + forward;
    }
    System.arraycopy(target, done, literals, literalBytes, end - done);
    literalBytes += end - done;
    byte[] head = new ByteWriter().bytes(steps.toBytes()).toBytes();
    if (head.length + literalBytes > maxBytes) {
      return null;
    }
    byte[] instructions = Arrays.copyOf(head, head.length + literalBytes);
    System.arraycopy(literals, 0, instructions, head.length, literalBytes);
    return instructions;
  }

  private int join(List<? extends Bytes> bases) {
    baseEnds = new int[bases.size()];
    int size = 0;
    for (int i = 0; i < bases.size(); i++) {
      Bytes base = bases.get(i);
      if (joined.length < size + base.length()) {
        joined = Arrays.copyOf(joined, 2 * (size + base.length()));
      }
      System.arraycopy(base.buffer(), base.offset(), joined, size, base.length());
      size += base.length();
      baseEnds[i] = size;
    }
    return size;
  }

  private void hashBases(int joinedBytes) {
    int windows = joinedBytes / STRIDE_BYTES;
    slotBits =
        Math.clamp(Integer.SIZE + 1 - Integer.numberOfLeadingZeros(windows), 4, MOST_SLOT_BITS);
    if (slots.length < 1 << slotBits) {
      slots = new int[1 << slotBits];
    }
    Arrays.fill(slots, 0, 1 << slotBits, 0);
    // Backwards, so that the first of equal windows wins, from which the longest match can follow.
    for (int at = joinedBytes - WINDOW_BYTES; at >= 0; at -= STRIDE_BYTES) {
      slots[slotOf(joined, at)] = at;
    }
  }

  private int slotOf(byte[] bytes, int at) {
    long hash = word(bytes, at) * 0x9E3779B97F4A7C15L + word(bytes, at + Long.BYTES);
    return (int) (hash * 0xC2B2AE3D27D4EB4FL >>> (Long.SIZE - slotBits));
  }

  private int baseOf(int position) {
    int base = 0;
    while (baseEnds[base] <= position) {
      base++;
    }
    return base;
  }

  private int matchForward(byte[] target, int at, int end, int from, int baseEnd) {
    int same = Arrays.mismatch(target, at, end, joined, from, baseEnd);
    return same < 0 ? end - at : same;
  }

  private int matchBackward(byte[] target, int at, int start, int from, int baseStart) {
    int most = Math.min(at - start, from - baseStart);
    int same = 0;
    while (same < most && target[at - same - 1] == joined[from - same - 1]) {
      same++;
    }
    return same;
  }

  private static long word(byte[] bytes, int at) {
    return (long) WORDS.get(bytes, at);
  }
}
