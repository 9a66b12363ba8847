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
  private static final int LEAST_MATCH_BYTES = 16;
  private static final int LEAST_JUMPING_MATCH_BYTES = 32;
  private static final int MOST_SLOT_BITS = 15;
  // A search that has long found nothing tries fewer places. Odd steps still meet every stride.
  private static final int PATIENT_BYTES = 128;
  private static final int IMPATIENT_STEP = 7;

  /**
   * A chunk's instructions, and how many bytes in a row the bases lacked: at its start, at its end,
   * and at most.
   */
  @SuppressWarnings("ArrayRecordComponent") // Never compared.
  public record Encoded(byte[] instructions, int firstGap, int lastGap, int longestGap) {}

  private int[] slots = {};
  private int slotBits;
  private byte[] joined = {};
  private int joinedBytes;
  private int[] baseEnds = {};
  private byte[] literals = {};

  /** Encodes a chunk, or returns null if its instructions would take more than {@code maxBytes}. */
  public @Nullable Encoded encode(Bytes chunk, List<? extends Bytes> bases, int maxBytes) {
    join(bases);
    hashBases();
    if (literals.length < chunk.length()) {
      literals = new byte[2 * chunk.length()];
    }
    Script script = new Script(chunk);
    for (int at = chunk.offset(); at + Long.BYTES <= script.end; ) {
      at = seek(script.target, at, script.end, script.done, script.source);
      if (script.sizeAt(at) > maxBytes) {
        return null;
      }
      if (at + Long.BYTES <= script.end) {
        at = script.copyIfLong(at);
      }
    }
    Encoded encoded = script.finish();
    return encoded.instructions().length > maxBytes ? null : encoded;
  }

  /** The steps and the literals for one chunk, as far as they have been found. */
  private final class Script {
    final byte[] target;
    final int end;
    final ByteWriter steps = new ByteWriter();
    int literalBytes;
    // Where the last copy ended, in the chunk and in the bases.
    int done;
    int source;
    int firstGap = -1;
    int longestGap;

    Script(Bytes chunk) {
      target = chunk.buffer();
      done = chunk.offset();
      end = done + chunk.length();
    }

    int sizeAt(int at) {
      return steps.size() + literalBytes + at - done;
    }

    /** Adds a step for the match at a place if that is long enough. Returns where to go on. */
    int copyIfLong(int at) {
      int inPlace = source + at - done;
      int from = sourceOf(target, at, end, inPlace);
      int base = baseOf(from);
      int forward = matchForward(target, at, end, from, baseEnds[base]);
      int back = matchBackward(target, at, done, from, base == 0 ? 0 : baseEnds[base - 1]);
      if (back + forward < (from == inPlace ? LEAST_MATCH_BYTES : LEAST_JUMPING_MATCH_BYTES)) {
        return at + 1;
      }
      int jump = from - inPlace;
      steps.number(insertUpTo(at - back)).number(back + forward).number((jump << 1) ^ (jump >> 31));
      done = at + forward;
      source = from + forward;
      return done;
    }

    private int insertUpTo(int at) {
      int inserted = at - done;
      System.arraycopy(target, done, literals, literalBytes, inserted);
      literalBytes += inserted;
      firstGap = firstGap < 0 ? inserted : firstGap;
      longestGap = Math.max(longestGap, inserted);
      return inserted;
    }

    Encoded finish() {
      int lastGap = insertUpTo(end);
      byte[] head = new ByteWriter().bytes(steps.toBytes()).toBytes();
      byte[] instructions = Arrays.copyOf(head, head.length + literalBytes);
      System.arraycopy(literals, 0, instructions, head.length, literalBytes);
      return new Encoded(instructions, firstGap, lastGap, longestGap);
    }
  }

  /** Returns the next place whose word the bases have, or {@code end}. */
  private int seek(byte[] target, int from, int end, int done, int source) {
    for (int at = from;
        at + Long.BYTES <= end;
        at += at - done < PATIENT_BYTES ? 1 : IMPATIENT_STEP) {
      if (sourceOf(target, at, end, source + at - done) >= 0) {
        return at;
      }
    }
    return end;
  }

  /** Returns where the bases have the word at a place, preferring {@code inPlace}; or else -1. */
  private int sourceOf(byte[] target, int at, int end, int inPlace) {
    long word = word(target, at);
    if (inPlace + Long.BYTES <= joinedBytes && word(joined, inPlace) == word) {
      return inPlace;
    }
    if (at + WINDOW_BYTES > end || joinedBytes < WINDOW_BYTES) {
      return -1;
    }
    int from = slots[slotOf(word, word(target, at + Long.BYTES))];
    return word(joined, from) == word ? from : -1;
  }

  private void join(List<? extends Bytes> bases) {
    baseEnds = new int[bases.size()];
    joinedBytes = 0;
    for (int i = 0; i < bases.size(); i++) {
      Bytes base = bases.get(i);
      if (joined.length < joinedBytes + base.length()) {
        joined = Arrays.copyOf(joined, 2 * (joinedBytes + base.length()));
      }
      System.arraycopy(base.buffer(), base.offset(), joined, joinedBytes, base.length());
      joinedBytes += base.length();
      baseEnds[i] = joinedBytes;
    }
  }

  private void hashBases() {
    int windows = joinedBytes / STRIDE_BYTES;
    slotBits =
        Math.clamp(Integer.SIZE + 1 - Integer.numberOfLeadingZeros(windows), 4, MOST_SLOT_BITS);
    if (slots.length < 1 << slotBits) {
      slots = new int[1 << slotBits];
    }
    fillSlots();
  }

  private void fillSlots() {
    Arrays.fill(slots, 0, 1 << slotBits, 0);
    // Backwards, so that the first of equal windows wins, from which the longest match can follow.
    for (int at = joinedBytes - WINDOW_BYTES; at >= 0; at -= STRIDE_BYTES) {
      slots[slotOf(word(joined, at), word(joined, at + Long.BYTES))] = at;
    }
  }

  private int slotOf(long first, long second) {
    return (int)
        (((first * 0x9E3779B97F4A7C15L + second) * 0xC2B2AE3D27D4EB4FL) >>> (Long.SIZE - slotBits));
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
