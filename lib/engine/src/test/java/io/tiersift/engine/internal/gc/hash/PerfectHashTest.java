package io.tiersift.engine.internal.gc.hash;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.tiersift.engine.internal.env.Environment;
import io.tiersift.engine.testing.World;
import io.tiersift.format.Fingerprint;
import io.tiersift.format.FormatException;
import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.util.Arrays;
import java.util.Collections;
import java.util.List;
import java.util.Random;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

class PerfectHashTest {
  private final Random random = new Random(1);
  private final Environment env = new World(1, World.TINY).env;

  private List<Fingerprint> fingerprints(int count) {
    return Stream.generate(
            () ->
                new Fingerprint(
                    random.nextLong(), random.nextLong(), random.nextLong(), random.nextLong()))
        .limit(count)
        .toList();
  }

  private static void assertPerfect(PerfectHash hash, List<Fingerprint> members) {
    HashVector taken = new HashVector(hash);
    assertThat(members.stream().filter(member -> taken.set(hash.slotOf(member))).count())
        .isEqualTo(members.size());
  }

  @Test
  void setsOfEverySmallSizeGetASlotForEachMemberThoughMembersRepeat() throws Exception {
    for (int count = 0; count < 400; count++) {
      List<Fingerprint> members = fingerprints(count);
      PerfectHash.Members twice = visitor -> Collections.nCopies(2, members).forEach(visitor);
      PerfectHash hash =
          PerfectHash.build(
              twice, random.nextInt(2 * count + 1), 1 << 20, env, World.unheardPhase());
      assertPerfect(hash, members);
      assertThat(hash.slotOf(fingerprints(1).getFirst())).isBetween(0L, hash.slots() - 1);
    }
  }

  @Test
  void aLargeSetTakesUnderThreeBitsAMemberAndMorePassesInLessMemory() throws Exception {
    List<Fingerprint> members = fingerprints(500_000);
    AtomicInteger passes = new AtomicInteger();
    PerfectHash hash =
        PerfectHash.build(
            visitor -> {
              passes.incrementAndGet();
              visitor.accept(members);
            },
            members.size(),
            1 << 20,
            env,
            World.unheardPhase());
    assertThat(passes).hasValue(4);
    assertPerfect(hash, members);
    assertThat((8.0 * hash.sizeBytes() + hash.slots()) / members.size()).isLessThan(2.8);
  }

  @Test
  void tagsTurnStrangersAwayAndNeverAMember() throws Exception {
    List<Fingerprint> members = fingerprints(100_000);
    TaggedHash hash =
        TaggedHash.build(
            visitor -> visitor.accept(members), members.size(), 1 << 20, env, World.unheardPhase());
    assertThat(members.stream().filter(member -> hash.slotOf(member) == TaggedHash.NOT_A_MEMBER))
        .isEmpty();
    assertThat(
            fingerprints(200_000).stream()
                .filter(other -> hash.slotOf(other) != TaggedHash.NOT_A_MEMBER)
                .count())
        .isLessThan(12);
  }

  @Test
  void aSavedVectorLoadsWithItsBitsOrNotAtAll() throws Exception {
    List<Fingerprint> members = fingerprints(70_000);
    HashVector vector =
        new HashVector(
            PerfectHash.build(
                visitor -> visitor.accept(members),
                members.size(),
                1 << 20,
                env,
                World.unheardPhase()));
    members.subList(0, 30_000).forEach(member -> vector.set(vector.hash().slotOf(member)));
    ByteArrayOutputStream out = new ByteArrayOutputStream();
    vector.save(out);
    byte[] saved = out.toByteArray();

    HashVector loaded = HashVector.load(new ByteArrayInputStream(saved), "x");
    assertThat(members.stream().filter(member -> loaded.get(loaded.hash().slotOf(member))).toList())
        .isEqualTo(members.subList(0, 30_000));
    for (int i = 0; i < 200; i++) {
      byte[] damaged =
          i % 2 == 0 ? Arrays.copyOf(saved, random.nextInt(saved.length)) : saved.clone();
      if (i % 2 == 1) {
        damaged[random.nextInt(i < 100 ? 50 : saved.length)] ^= 1;
      }
      assertThatThrownBy(() -> HashVector.load(new ByteArrayInputStream(damaged), "x"))
          .isInstanceOf(FormatException.class);
    }
  }
}
