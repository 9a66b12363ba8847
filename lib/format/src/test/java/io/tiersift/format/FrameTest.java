package io.tiersift.format;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.util.Arrays;
import java.util.EnumSet;
import java.util.HexFormat;
import org.assertj.core.api.ThrowableAssert.ThrowingCallable;
import org.junit.jupiter.api.Test;

class FrameTest {
  private final byte[] frame = Frame.STORE.wrap("payload".getBytes(UTF_8));

  static void assertRefused(ThrowingCallable call, FormatException.Reason reason) {
    assertThatThrownBy(call)
        .isInstanceOfSatisfying(
            FormatException.class, e -> assertThat(e.reason()).isEqualTo(reason));
  }

  @Test
  void startsWithMagicVersionAndLength() {
    assertThat(HexFormat.of().formatHex(frame)).startsWith("54535354" + "0002" + "00000007");
  }

  @Test
  void everyFlippedBitIsCorruptionAndNeverAnotherVersion() {
    for (int bit = 0; bit < 8 * frame.length; bit++) {
      byte[] flipped = frame.clone();
      flipped[bit / 8] ^= (byte) (1 << (bit % 8));
      assertRefused(() -> Frame.STORE.unwrap(flipped, "x"), FormatException.Reason.CORRUPT);
    }
  }

  @Test
  void everyOtherLengthIsCorruption() {
    for (int length = 0; length < frame.length + 3; length++) {
      byte[] resized = Arrays.copyOf(frame, length);
      if (length != frame.length) {
        assertRefused(() -> Frame.STORE.unwrap(resized, "x"), FormatException.Reason.CORRUPT);
      }
    }
  }

  @Test
  void tooOldAndTooNewAreErrorsOfTheirOwn() {
    Frame.STORE.writeHeader(frame, 3);
    assertRefused(() -> Frame.STORE.unwrap(frame, "x"), FormatException.Reason.TOO_NEW);
    Frame.STORE.writeHeader(frame, 0);
    assertRefused(() -> Frame.STORE.unwrap(frame, "x"), FormatException.Reason.TOO_OLD);
  }

  @Test
  void oneKindOfFrameDoesNotOpenAsAnother() {
    assertRefused(() -> Frame.HEAD.unwrap(frame, "x"), FormatException.Reason.CORRUPT);
  }

  @Test
  void aFeatureThatThisReleaseLacksIsTooNewAndIsNamed() throws Exception {
    ByteWriter known = new ByteWriter();
    Feature.write(EnumSet.allOf(Feature.class), known);
    assertThat(Feature.read(new ByteReader(known.toBytes(), "x"), "x"))
        .containsExactly(Feature.values());
    byte[] later = new ByteWriter().number(2).text("catalog-log").text("teleport").toBytes();
    ThrowingCallable reading = () -> Feature.read(new ByteReader(later, "x"), "x");
    assertRefused(reading, FormatException.Reason.TOO_NEW);
    assertThatThrownBy(reading).hasMessageContaining("too new", "'teleport'");
  }
}
