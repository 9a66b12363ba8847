package io.tiersift.engine.internal.gc.layout;

import io.tiersift.engine.internal.gc.hash.PerfectHash;
import io.tiersift.format.Fingerprint;
import java.util.HashMap;
import java.util.Map;

/**
 * Maps a bounded number of chunks to their signatures. It identifies a chunk only by a 32-bit tag
 * and its slot, so on rare occasions it takes one chunk for another.
 */
final class SignatureTable {
  private static final int MAX_SLOTS = 1 << 30;
  private static final int MAX_DISTINCT = 1 << 16;

  // Each slot has a tag in its high half and a signature in its low half. 0 is an empty slot.
  private final long[] slots;
  private final long seed;
  private long room;

  SignatureTable(long expectedChunks, long memoryBytes, long seed) {
    slots =
        new long[Math.clamp(Math.min(2 * expectedChunks, memoryBytes / Long.BYTES), 4, MAX_SLOTS)];
    room = slots.length * 3L / 4;
    this.seed = seed;
  }

  boolean isFull() {
    return room == 0;
  }

  /** Adds a chunk with no owner yet. Returns false if the table already has it, or is full. */
  boolean admit(Fingerprint chunk) {
    int slot = slotOf(chunk);
    if (slots[slot] != 0 || isFull()) {
      return false;
    }
    slots[slot] = (long) tagOf(chunk) << 32;
    room--;
    return true;
  }

  /**
   * Adds the owners of a signature to a chunk's. It does nothing for a chunk that was not admitted.
   */
  void join(Fingerprint chunk, int signature) {
    int slot = slotOf(chunk);
    if (slots[slot] != 0) {
      slots[slot] =
          slots[slot] >>> 32 << 32
              | Integer.toUnsignedLong(Signature.join((int) slots[slot], signature));
    }
  }

  boolean has(Fingerprint chunk) {
    return slots[slotOf(chunk)] != 0;
  }

  int get(Fingerprint chunk) {
    return (int) slots[slotOf(chunk)];
  }

  /**
   * Returns how many chunks have each signature. Signatures beyond the first 65,536 distinct ones
   * are left out.
   */
  Map<Integer, Integer> counts() {
    Map<Integer, Integer> counts = new HashMap<>();
    for (long slot : slots) {
      int signature = (int) slot;
      if (signature != Signature.NONE
          && (counts.size() < MAX_DISTINCT || counts.containsKey(signature))) {
        counts.merge(signature, 1, Integer::sum);
      }
    }
    return counts;
  }

  private int slotOf(Fingerprint chunk) {
    int tag = tagOf(chunk);
    int slot = (int) Math.unsignedMultiplyHigh(PerfectHash.mix(chunk.word3(), seed), slots.length);
    while (slots[slot] != 0 && (int) (slots[slot] >>> 32) != tag) {
      slot = slot + 1 == slots.length ? 0 : slot + 1;
    }
    return slot;
  }

  private static int tagOf(Fingerprint chunk) {
    return (int) chunk.word2() | 1;
  }
}
