package io.tiersift.engine.internal.gc.layout;

import static org.assertj.core.api.Assertions.assertThat;

import io.tiersift.engine.internal.chunks.container.Clusters;
import io.tiersift.engine.testing.World;
import io.tiersift.format.Fingerprint;
import io.tiersift.format.Fingerprinter;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.SplittableRandom;
import java.util.stream.LongStream;
import org.assertj.core.api.InstanceOfAssertFactories;
import org.junit.jupiter.api.Test;

class OwnershipTest {

  private static Fingerprint chunk(long number) {
    byte[] bytes = ByteBuffer.allocate(Long.BYTES).putLong(number).array();
    return new Fingerprinter().of(0, bytes, 0, bytes.length);
  }

  /** Fifty sources take turns, and all of them have one chunk. */
  @Test
  void eachSourceLiesTogetherFromItsNewestBackupBack() {
    int sources = 50;
    int generations = 20;
    SignatureTable table = new SignatureTable(100_000, 1 << 22, 1);
    SplittableRandom random = new SplittableRandom(1);
    record Life(Fingerprint chunk, int source, int last) {}
    List<Life> lives = new ArrayList<>();
    table.admit(chunk(-1));
    for (int i = 0; i < 50_000; i++) {
      int first = random.nextBoolean() ? 0 : random.nextInt(generations);
      Life life = new Life(chunk(i), random.nextInt(sources), random.nextInt(first, generations));
      lives.add(life);
      table.admit(life.chunk());
      for (int generation = first; generation <= life.last(); generation++) {
        int signature = Signature.of(1 + generation * sources + life.source());
        table.join(life.chunk(), signature);
        table.join(chunk(-1), signature);
      }
    }
    Ownership ownership = new Ownership(table);
    lives.sort(Comparator.comparingLong(life -> ownership.sortKeyOf(life.chunk())));

    assertThat(lives)
        .isSortedAccordingTo(
            Comparator.comparingInt(Life::source).thenComparingInt(Life::last).reversed());
    Clusters clusters = ownership.cluster(lives.stream().map(Life::chunk), World.TINY, 64);
    assertThat(lives.stream().map(life -> clusters.of(life.chunk())).toList())
        .isSorted()
        .last(InstanceOfAssertFactories.INTEGER)
        .isBetween(32, 63);
  }

  @Test
  void aFullTableTurnsChunksAwayAndKeepsTheOthers() {
    SignatureTable table = new SignatureTable(1000, 800, 1);
    List<Boolean> admitted =
        LongStream.range(0, 1000).mapToObj(i -> table.admit(chunk(i))).toList();
    LongStream.range(0, 1000).forEach(i -> table.join(chunk(i), Signature.of(Signature.MAX_RANK)));

    assertThat(admitted).filteredOn(yes -> yes).hasSize(75);
    assertThat(table.counts()).containsExactly(Map.entry(Signature.of(Signature.MAX_RANK), 75));
    assertThat(table.get(chunk(999))).isEqualTo(Signature.NONE);
  }
}
