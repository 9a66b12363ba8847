package io.tiersift.engine.internal.hash;

import io.tiersift.engine.internal.env.Environment;
import io.tiersift.engine.internal.task.Phases;
import io.tiersift.format.Fingerprint;
import java.io.IOException;
import java.util.concurrent.atomic.AtomicBoolean;

/**
 * A perfect hash function that keeps 16 bits of each member, and so turns nearly all others away.
 */
public final class TaggedHash {
  public static final long STRANGER = -1;
  private static final int PAGE_BITS = 16;
  private static final int PAGE_MASK = (1 << PAGE_BITS) - 1;

  private final PerfectHash hash;
  private final short[][] tags;

  private TaggedHash(PerfectHash hash) {
    this.hash = hash;
    int pageSlots = (int) Math.min(hash.slots(), PAGE_MASK + 1);
    tags = new short[Math.toIntExact(Math.ceilDiv(hash.slots(), pageSlots))][pageSlots];
  }

  /** Builds as {@link PerfectHash#build} does, and reads the members once more. */
  public static TaggedHash build(
      PerfectHash.Members members, long expected, long memoryBytes, Environment env, Phases phases)
      throws IOException {
    while (true) {
      TaggedHash tagged =
          new TaggedHash(PerfectHash.build(members, expected, memoryBytes, env, phases));
      AtomicBoolean collided = new AtomicBoolean();
      members.forEach(member -> collided.compareAndSet(false, !tagged.admit(member)));
      // Two members in one slot would leave one of them a stranger, and so never marked.
      if (!collided.get()) {
        return tagged;
      }
    }
  }

  public PerfectHash hash() {
    return hash;
  }

  /**
   * Returns a member's slot. Of other fingerprints, all but one in 65,535 get {@link #STRANGER}.
   */
  public long slotOf(Fingerprint fingerprint) {
    long slot = hash.slotOf(fingerprint);
    return pageOf(slot)[(int) slot & PAGE_MASK] == tagOf(fingerprint) ? slot : STRANGER;
  }

  private boolean admit(Fingerprint member) {
    long slot = hash.slotOf(member);
    short before = pageOf(slot)[(int) slot & PAGE_MASK];
    pageOf(slot)[(int) slot & PAGE_MASK] = tagOf(member);
    return before == 0 || before == tagOf(member);
  }

  private short[] pageOf(long slot) {
    return tags[(int) (slot >>> PAGE_BITS)];
  }

  /** Never 0, which marks an empty slot. */
  private short tagOf(Fingerprint fingerprint) {
    return (short)
        (1 + Math.unsignedMultiplyHigh(PerfectHash.mix(fingerprint.word3(), hash.seed()), 0xFFFF));
  }
}
