package io.tiersift.format;

import static io.tiersift.format.FrameTest.assertRefused;
import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.US_ASCII;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import io.tiersift.format.RegionSealer.Purpose;
import java.nio.charset.Charset;
import java.nio.charset.StandardCharsets;
import java.util.Arrays;
import java.util.List;
import java.util.OptionalInt;
import java.util.Random;
import java.util.function.IntFunction;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class RegionSealerTest {
  // Shared, because the JDK refuses to encrypt twice in a row under the same key.
  private static final Random random = new Random(1);
  private final SealingKey key = SealingKey.random(random);
  private final RegionSealer sealer = new RegionSealer(key);
  private final byte[] text = "the same words again, ".repeat(500).getBytes(UTF_8);

  @ParameterizedTest
  @ValueSource(ints = {0, 1, 4095, 131_072, 262_145, 294_913, RegionSealer.MAX_PLAIN_BYTES})
  void noiseComesBackAndGrowsOnlyByTheEnvelope(int length) throws Exception {
    byte[] plain = new byte[length];
    random.nextBytes(plain);
    byte[] sealed = sealer.seal(Purpose.CHUNKS, plain, random);
    assertThat(sealed).hasSize(length + 51);
    assertThat(Arrays.equals(sealer.open(Purpose.CHUNKS, sealed, "x"), plain)).isTrue();
  }

  @Test
  void textIsCompressedAndHidden() throws Exception {
    byte[] sealed = sealer.seal(Purpose.CHUNKS, text, random);
    assertThat(sealed.length).isLessThan(200);
    assertThat(new String(sealed, ISO_8859_1)).doesNotContain("words");
    assertThat(sealer.seal(Purpose.CHUNKS, text, random)).isNotEqualTo(sealed);
    assertThat(sealer.open(Purpose.CHUNKS, sealed, "x")).isEqualTo(text);
  }

  @Test
  void anotherKeyOrPurposeDoesNotOpenIt() {
    byte[] sealed = sealer.seal(Purpose.CHUNKS, text, random);
    RegionSealer other = new RegionSealer(SealingKey.random(random));
    assertRefused(() -> other.open(Purpose.CHUNKS, sealed, "x"), FormatException.Reason.WRONG_KEY);
    assertRefused(() -> sealer.open(Purpose.TABLE, sealed, "x"), FormatException.Reason.WRONG_KEY);
  }

  @Test
  void aForgeryWithAMendedChecksumIsRefused() {
    byte[] sealed = sealer.seal(Purpose.CHUNKS, text, random);
    for (int at = Frame.HEADER_BYTES; at < sealed.length; at++) {
      byte[] forged = sealed.clone();
      forged[at] ^= 1;
      Frame.REGION.writeHeader(forged, 1);
      assertRefused(
          () -> sealer.open(Purpose.CHUNKS, forged, "x"), FormatException.Reason.WRONG_KEY);
    }
  }

  @Test
  void chunksMustMatchTheirFingerprintsAtTheirLevel() throws Exception {
    byte[] sealed = sealer.seal(Purpose.CHUNKS, text, random);
    ChunkList.Builder chunks = new ChunkList.Builder();
    chunks.add(new Fingerprinter().of(0, text, 0, text.length), text.length, OptionalInt.empty());
    IntFunction<RegionEntry> atLevel =
        level ->
            new RegionEntry(
                level,
                Lane.DATA,
                RegionId.ofSealed(sealed, 0),
                Seal.of(sealed, false),
                chunks.build(),
                false);
    byte[] plain = new byte[text.length];
    sealer.openChunks(atLevel.apply(0), sealed, 0, plain, "x");
    assertThat(plain).isEqualTo(text);
    assertRefused(
        () -> sealer.openChunks(atLevel.apply(1), sealed, 0, plain, "x"),
        FormatException.Reason.CORRUPT);
  }

  @Test
  void aKeyFileSurvivesEditorsButNotATypo() throws Exception {
    MasterKey key = MasterKey.random(new Random(1));
    String line = new String(key.toKeyFile(), US_ASCII).strip();
    for (Charset charset : List.of(UTF_8, StandardCharsets.UTF_16LE, StandardCharsets.UTF_16BE)) {
      byte[] saved = ("\uFEFF " + line + "\r\n\r\n").getBytes(charset);
      assertThat(MasterKey.fromKeyFile(saved, "x").toKeyFile()).isEqualTo(key.toKeyFile());
    }
    char[] typo = line.toCharArray();
    typo[30] = typo[30] == '0' ? '1' : '0';
    assertRefused(
        () -> MasterKey.fromKeyFile(new String(typo).getBytes(UTF_8), "x"),
        FormatException.Reason.CORRUPT);
    assertThat(key.toString()).doesNotContain(line.substring(20, 28));
  }

  @Test
  void whatIsWrappedDuringARotationOpensWithEitherKeyAndNoOther() throws Exception {
    Random random = new Random(1);
    MasterKey both =
        MasterKey.fromKeyFile(MasterKey.random(random).beginRotation(random).toKeyFile(), "x");
    byte[] wrapped = both.wrap(key, random);
    assertThat(both.newest().unwrap(wrapped, "x").toText()).isEqualTo(key.toText());
    assertThat(both.oldest().unwrap(wrapped, "x").toText()).isEqualTo(key.toText());
    assertRefused(
        () -> MasterKey.random(random).unwrap(wrapped, "x"), FormatException.Reason.WRONG_KEY);
  }

  @Test
  void aRegionWithALayoutGivesBackItsEntry() throws Exception {
    RegionLayout layout = new RegionLayout(3, Lane.HEADERS, List.of(100, 0, text.length - 100));
    RegionId id = RegionId.random(random);
    byte[] sealed = sealer.keyOf(Purpose.CHUNKS, id).seal(text, text.length, layout);

    RegionEntry entry = sealer.describe(sealed, true, "x");
    assertThat(RegionLayout.of(entry.level(), entry.lane(), entry.chunks())).isEqualTo(layout);
    assertThat(entry.id()).isEqualTo(id);
    assertThat(entry.seal()).isEqualTo(Seal.of(sealed, true));
    assertThat(entry.chunks().crc32c(2)).hasValue(Checksums.crc32c(text, 100, text.length - 100));
    byte[] plain = new byte[text.length];
    sealer.openChunks(entry, sealed, 0, plain, "x");
    assertThat(plain).isEqualTo(text);

    assertRefused(
        () -> sealer.describe(sealer.seal(Purpose.CHUNKS, text, random), true, "x"),
        FormatException.Reason.CORRUPT);
  }
}
