package io.tiersift.engine.internal.objects.read;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.tiersift.engine.internal.chunks.container.Chunk;
import io.tiersift.engine.internal.chunks.container.Verification;
import io.tiersift.engine.internal.chunks.domain.ChunkWriter;
import io.tiersift.engine.internal.chunks.domain.Domain;
import io.tiersift.engine.testing.Samples;
import io.tiersift.engine.testing.World;
import io.tiersift.format.Fingerprinter;
import io.tiersift.format.Lane;
import io.tiersift.format.Reference;
import java.util.ArrayDeque;
import java.util.Arrays;
import java.util.Collections;
import java.util.Queue;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class ReadAheadTest {
  private record Chunks(Queue<Reference> left) implements ReadAhead.Plan<Reference> {
    @Override
    public Reference next() {
      return left.poll();
    }

    @Override
    public Reference chunkToFetch(Reference step) {
      return step;
    }
  }

  /** After many steps, the chunk comes into sight when its region has long been opened. */
  @ParameterizedTest
  @ValueSource(ints = {1, 50_000})
  void aChunkThatWasSealedWrongIsNeverReturned(int stepsBefore) throws Exception {
    Domain domain = World.opened(1).engine().tiers().domain(World.ACTIVE);
    byte[] bytes = Samples.noise(1, 64);
    Reference right = referenceTo(bytes);
    Reference wrong = referenceTo(Samples.noise(2, 64));
    try (ChunkWriter writer = new ChunkWriter(domain.writer())) {
      writer.addData(right, Lane.DATA, () -> Chunk.of(bytes));
      writer.addData(wrong, Lane.DATA, () -> Chunk.of(bytes));
      writer.commit();
    }
    Queue<Reference> steps = new ArrayDeque<>(Collections.nCopies(stepsBefore, right));
    steps.add(wrong);

    try (ReadAhead<Reference> reader =
        new ReadAhead<>(
            domain.reader(), domain.store(), Verification.FINGERPRINTS, new Chunks(steps))) {
      assertThatThrownBy(
              () -> {
                for (Reference step; (step = reader.next()) != null; ) {
                  Chunk chunk = reader.chunk(step);
                  assertThat(referenceTo(bytesOf(chunk))).isEqualTo(step);
                }
              })
          .hasMessageContaining("chunk 1 does not match its fingerprint");
    }
  }

  private static byte[] bytesOf(Chunk chunk) {
    return Arrays.copyOfRange(chunk.buffer(), chunk.offset(), chunk.offset() + chunk.length());
  }

  private static Reference referenceTo(byte[] bytes) {
    return new Reference(0, new Fingerprinter().of(0, bytes, 0, bytes.length), bytes.length);
  }
}
