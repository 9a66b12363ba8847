package io.tiersift.engine.internal.gc.hash;

import io.tiersift.engine.internal.env.Environment;
import io.tiersift.engine.internal.env.Phases;
import io.tiersift.format.Fingerprint;
import java.io.IOException;
import java.util.Arrays;
import java.util.List;
import java.util.concurrent.atomic.AtomicBoolean;

/**
 * A perfect hash function that also keeps a 16-bit tag of each member, and so rejects nearly all
 * fingerprints that are not members.
 */
public final class TaggedHash {
  public static final long NOT_A_MEMBER = -1;
  private static final int PAGE_BITS = 16;
  private static final int PAGE_MASK = (1 << PAGE_BITS) - 1;

  private final PerfectHash hash;
  private final short[][] tags;

  private TaggedHash(PerfectHash hash) {
    this.hash = hash;
    int pageSlots = (int) Math.min(hash.slots(), PAGE_MASK + 1);
    tags = new short[Math.toIntExact(Math.ceilDiv(hash.slots(), pageSlots))][pageSlots];
  }

  /**
   * Builds a function as {@link PerfectHash#build} does, and reads the members once more for their
   * tags.
   */
  public static TaggedHash build(
      PerfectHash.Members members, long expected, long memoryBytes, Environment env, Phases phases)
      throws IOException {
    while (true) {
      TaggedHash tagged =
          new TaggedHash(PerfectHash.build(members, expected, memoryBytes, env, phases));
      AtomicBoolean collided = new AtomicBoolean();
      members.forEachBatch(batch -> collided.compareAndSet(false, !tagged.admitAll(batch)));
      // With two members in one slot, one would be taken for a non-member, and so never be marked.
      if (!collided.get()) {
        return tagged;
      }
    }
  }

  public PerfectHash hash() {
    return hash;
  }

  /**
   * Returns a member's slot, or {@link #NOT_A_MEMBER} for any other fingerprint. The tag is 16
   * bits, so up to one unrelated fingerprint in 65,535 is taken for a member.
   */
  public long slotOf(Fingerprint fingerprint) {
    long slot = hash.slotOf(fingerprint);
    return pageOf(slot)[(int) slot & PAGE_MASK] == tagOf(fingerprint) ? slot : NOT_A_MEMBER;
  }

  /** Stores the tags of members. Returns false if a slot had another's. */
  private boolean admitAll(List<Fingerprint> members) {
    long[] slots = new long[members.size()];
    Arrays.setAll(slots, i -> hash.slotOf(members.get(i)));
    boolean areAlone = true;
    synchronized (this) {
      for (int i = 0; i < slots.length; i++) {
        short before = pageOf(slots[i])[(int) slots[i] & PAGE_MASK];
        short tag = tagOf(members.get(i));
        pageOf(slots[i])[(int) slots[i] & PAGE_MASK] = tag;
        areAlone &= before == 0 || before == tag;
      }
    }
    return areAlone;
  }

  private short[] pageOf(long slot) {
    return tags[(int) (slot >>> PAGE_BITS)];
  }

  /** Returns a fingerprint's 16-bit tag. It is never 0, which marks an empty slot. */
  private short tagOf(Fingerprint fingerprint) {
    return (short)
        (1 + Math.unsignedMultiplyHigh(PerfectHash.mix(fingerprint.word3(), hash.seed()), 0xFFFF));
  }
}
