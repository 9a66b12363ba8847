package io.tiersift.engine.internal.gc.count;

import static org.assertj.core.api.Assertions.assertThat;

import io.tiersift.format.Fingerprint;
import io.tiersift.format.Reference;
import java.util.HexFormat;
import org.junit.jupiter.api.Test;

class SortedBatchTest {
  @Test
  void dataChunksWithOnePrefixShareACountButNodesDoNot() {
    SortedBatch batch = new SortedBatch();
    Fingerprint one = new Fingerprint(7, 1, 1, 1);
    Fingerprint other = new Fingerprint(7, 2, 2, 2);
    assertThat(batch.add(new Reference(0, one, 1))).isSameAs(batch.add(new Reference(0, other, 1)));
    assertThat(batch.add(new Reference(1, one, 1)))
        .isNotSameAs(batch.add(new Reference(1, other, 1)));
    assertThat(batch.asAdded()).extracting(entry -> entry.references).containsExactly(2L, 1L, 1L);
    assertThat(batch.asAdded().stream().map(entry -> HexFormat.of().formatHex(entry.key.bytes())))
        .doesNotHaveDuplicates();
  }
}
