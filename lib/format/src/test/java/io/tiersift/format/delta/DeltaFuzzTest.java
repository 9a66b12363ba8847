package io.tiersift.format.delta;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import com.code_intelligence.jazzer.junit.FuzzTest;
import io.tiersift.format.FormatException;
import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.params.provider.MethodSource;

/** Here each target runs on its seeds. {@code bin/fuzz} searches from them. */
class DeltaFuzzTest {
  private static final int LENGTH = 8;
  private static final List<Slice> BASES =
      List.of(Slice.padded(new byte[6]), Slice.padded(new byte[3]));

  static Stream<byte[]> inputs() {
    return Stream.of(
        new byte[] {9, 1, 2, 0, 0, 3, 6, 0, 1, 17, 60, 62},
        "a line that comes again. ".repeat(8).getBytes(UTF_8));
  }

  @MethodSource("inputs")
  @FuzzTest(maxDuration = "30s")
  void instructionsAreRefusedOrStayWithinTheirBasesAndTheirChunk(byte[] input) {
    byte[] instructions = input == null ? new byte[0] : input;
    byte[] out = new byte[2 * LENGTH];
    Arrays.fill(out, LENGTH, out.length, (byte) 1);
    try {
      DeltaDecoder.decode(Slice.padded(instructions), BASES, out, LENGTH, "x");
      for (byte made : Arrays.copyOf(out, LENGTH)) {
        assertThat(
                made == 0
                    || IntStream.range(0, instructions.length)
                        .anyMatch(i -> instructions[i] == made))
            .isTrue();
      }
    } catch (FormatException e) {
      assertThat(e.reason()).isEqualTo(FormatException.Reason.CORRUPT);
    }
    assertThat(Arrays.copyOfRange(out, LENGTH, out.length)).containsOnly(1);
  }

  @MethodSource("inputs")
  @FuzzTest(maxDuration = "30s")
  void whatIsEncodedIsDecoded(byte[] input) throws FormatException {
    byte[] bytes = input == null ? new byte[0] : input;
    int third = bytes.length / 3;
    List<Slice> bases = List.of(new Slice(bytes, 0, third), new Slice(bytes, third, third));
    Slice chunk = new Slice(bytes, 2 * third, bytes.length - 2 * third);
    byte[] out = new byte[chunk.length()];

    DeltaDecoder.decode(
        Slice.padded(new DeltaEncoder().encode(chunk, bases, Integer.MAX_VALUE).instructions()),
        bases,
        out,
        out.length,
        "x");
    assertThat(out).isEqualTo(Arrays.copyOfRange(bytes, 2 * third, bytes.length));
  }
}
