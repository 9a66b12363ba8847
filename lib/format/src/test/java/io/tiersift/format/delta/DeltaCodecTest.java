package io.tiersift.format.delta;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.tiersift.format.FormatException;
import java.io.ByteArrayOutputStream;
import java.util.List;
import java.util.Random;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

class DeltaCodecTest {
  private final Random random = new Random(3);
  private final DeltaEncoder encoder = new DeltaEncoder();

  private byte[] noise(int length, int alphabet) {
    byte[] bytes = new byte[length];
    for (int i = 0; i < length; i++) {
      bytes[i] = (byte) random.nextInt(alphabet);
    }
    return bytes;
  }

  private static byte[] decode(byte[] instructions, List<Slice> bases, int length)
      throws FormatException {
    byte[] out = new byte[length];
    DeltaDecoder.decode(Slice.padded(instructions), bases, out, length, "x");
    return out;
  }

  @Test
  void anyMixtureOfPiecesOfItsBasesComesBack() throws Exception {
    for (int round = 0; round < 3000; round++) {
      int alphabet = round % 3 == 0 ? 2 : 256;
      List<byte[]> bases =
          Stream.generate(() -> noise(random.nextInt(600), alphabet))
              .limit(random.nextInt(1, 5))
              .toList();
      ByteArrayOutputStream chunk = new ByteArrayOutputStream();
      for (int piece = random.nextInt(8); piece > 0; piece--) {
        byte[] base = bases.get(random.nextInt(bases.size()));
        int from = random.nextInt(base.length + 1);
        chunk.write(base, from, random.nextInt(base.length - from + 1));
        chunk.writeBytes(noise(random.nextInt(20), alphabet));
      }
      List<Slice> views = bases.stream().map(Slice::padded).toList();
      byte[] instructions =
          encoder
              .encode(Slice.padded(chunk.toByteArray()), views, Integer.MAX_VALUE)
              .instructions();

      assertThat(decode(instructions, views, chunk.size())).isEqualTo(chunk.toByteArray());
    }
  }

  @Test
  void aByteChangedInPlaceCostsAFewBytes() {
    byte[] base = noise(8192, 256);
    byte[] page = base.clone();
    for (int at = 500; at < page.length; at += 1000) {
      page[at]++;
    }

    assertThat(encoder.encode(Slice.padded(page), List.of(Slice.padded(base)), 8192).instructions())
        .hasSizeLessThan(8 * 6);
  }

  @Test
  void itGivesUpOnAChunkThatResemblesNothing() {
    assertThat(
            encoder.encode(
                Slice.padded(noise(8192, 256)), List.of(Slice.padded(noise(8192, 256))), 8000))
        .isNull();
  }

  @Test
  void theInstructionsMeanWhatTheFormatSays() throws Exception {
    List<Slice> bases =
        List.of(Slice.padded("abcdef".getBytes(UTF_8)), Slice.padded("uvw".getBytes(UTF_8)));
    // In place after one literal, forward by 3 into the second base, and back by 9.
    byte[] instructions = {9, 1, 2, 0, 0, 3, 6, 0, 1, 17, '<', '>'};

    assertThat(decode(instructions, bases, 8)).asString(UTF_8).isEqualTo("<bcuvwa>");
    assertThatThrownBy(() -> decode(instructions, bases, 9))
        .hasMessageContaining("makes 8 bytes, not 9");
    assertThatThrownBy(() -> decode(new byte[] {3, 0, 7, 0}, bases, 7))
        .hasMessageContaining("outside its bases");
    assertThatThrownBy(() -> decode(new byte[] {3, 0, 1, 1}, bases, 1))
        .hasMessageContaining("outside its bases");
  }
}
