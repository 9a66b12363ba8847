package io.tiersift.engine.internal.tiering.journal;

import static org.assertj.core.api.Assertions.assertThat;

import io.tiersift.format.ContainerId;
import io.tiersift.format.ContainerKind;
import io.tiersift.format.journal.Head;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.SplittableRandom;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class JournalCompactionTest {
  private static final int CONTAINER_BYTES = 4 << 20;

  private final SplittableRandom random = new SplittableRandom(1);

  private Head head(List<Integer> sizes, int snapshotLinks) {
    List<Head.Link> chain =
        sizes.stream()
            .map(size -> new Head.Link(ContainerId.random(ContainerKind.JOURNAL, random), size))
            .toList();
    return new Head(1, "unit", 1, 1, chain, snapshotLinks);
  }

  private static long sum(List<Integer> sizes) {
    return sizes.stream().mapToLong(Integer::longValue).sum();
  }

  @ParameterizedTest
  @ValueSource(ints = {0, 4, 8, 11})
  void mergingKeepsTheChainShortAndRewritesEachChangeAFewTimes(int spreadBits) {
    List<Integer> sizes = new ArrayList<>(List.of(100));
    long written = 0;
    long rewritten = 0;
    int changes = 3000;
    for (int i = 0; i < changes; i++) {
      int kept = JournalCompaction.linksToKeep(head(sizes, 1), CONTAINER_BYTES);
      assertThat(kept).as("the snapshot stays").isPositive();
      if (kept < sizes.size()) {
        List<Integer> tail = sizes.subList(kept, sizes.size());
        long merged = sum(tail);
        assertThat(merged).isLessThanOrEqualTo(CONTAINER_BYTES);
        tail.clear();
        sizes.add((int) merged);
        rewritten += merged;
      }
      sizes.add(200 << random.nextInt(spreadBits + 1));
      written += sizes.getLast();
      assertThat((long) sizes.size()).isLessThanOrEqualTo(25 + 4 * written / CONTAINER_BYTES);
    }
    assertThat(rewritten).isLessThanOrEqualTo(4 * written + changes * 4096L);
  }

  @Test
  void aSmallChangeDoesNotRewriteLargeLinksBeforeIt() {
    List<Integer> sizes = List.of(50_000, 50_000, 50_000, 50_000, 200);
    assertThat(JournalCompaction.linksToKeep(head(sizes, 0), CONTAINER_BYTES)).isEqualTo(5);
  }

  @Test
  void aSnapshotIsDueOnceTheChangesOutweighTheLastOrHaveAThousandLinks() {
    assertThat(JournalCompaction.isSnapshotDue(head(List.of(900_000, 899_999), 1))).isFalse();
    assertThat(JournalCompaction.isSnapshotDue(head(List.of(900_000, 900_000), 1))).isTrue();
    assertThat(JournalCompaction.isSnapshotDue(head(List.of(100, 200_000), 1))).isFalse();
    List<Integer> many = Collections.nCopies(3000, 100);
    assertThat(JournalCompaction.isSnapshotDue(head(many, 2001))).isFalse();
    assertThat(JournalCompaction.isSnapshotDue(head(many, 2000))).isTrue();
  }
}
