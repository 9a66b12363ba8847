package io.tiersift.format;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.ByteArrayOutputStream;
import java.security.MessageDigest;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.HexFormat;
import java.util.List;
import java.util.Random;
import org.junit.jupiter.api.Test;

class CodecTest {
  private final Random random = new Random(2);

  private interface Decoder {
    Object decode(byte[] bytes) throws FormatException;
  }

  @Test
  void aFingerprintIsTheSha256OfTheBytesAndThenTheLevel() throws Exception {
    byte[] expected = MessageDigest.getInstance("SHA-256").digest(new byte[] {'a', 'b', 3});
    assertThat(new Fingerprinter().of(3, "xaby".getBytes(UTF_8), 1, 2))
        .hasToString(HexFormat.of().formatHex(expected));
  }

  @Test
  void aTableKnowsTheChecksumOfItsContainerAndARecipeSurvivesEncoding() throws Exception {
    for (int round = 0; round < 50; round++) {
      ByteArrayOutputStream joined = new ByteArrayOutputStream();
      List<Recipe.Range> ranges = new ArrayList<>();
      for (int i = random.nextInt(1, 9); i > 0; i--) {
        byte[] region = new byte[random.nextInt(1, 200_000)];
        random.nextBytes(region);
        joined.writeBytes(region);
        ranges.add(
            new Recipe.Range(id(ContainerKind.DATA), i, region.length, Checksums.crc32c(region)));
      }
      Recipe recipe = new Recipe(ranges, round % 2 == 0 ? null : id(ContainerKind.DATA));
      List<RegionEntry> entries =
          ranges.stream()
              .map(
                  range ->
                      new RegionEntry(
                          0,
                          Lane.DATA,
                          range.length(),
                          range.crc32c(),
                          new ChunkList.Builder().build()))
              .toList();
      assertThat(new ContainerTable(id(ContainerKind.DATA), entries).crc32c())
          .isEqualTo(Checksums.crc32c(joined.toByteArray()));
      assertThat(Recipe.decode(recipe.encode())).isEqualTo(recipe);
    }
  }

  @Test
  void aRecipeTouchesOnlyDataContainersAndIsBounded() {
    Recipe.Range range = new Recipe.Range(id(ContainerKind.DATA), 0, 1 << 20, 0);
    assertThatThrownBy(() -> new Recipe(List.of(range), id(ContainerKind.TREE)))
        .hasMessageContaining("data");
    assertThatThrownBy(() -> new Recipe(List.of(range), range.source()))
        .hasMessageContaining("not a source");
    assertThatThrownBy(() -> new Recipe(Collections.nCopies(33, range), null))
        .hasMessageContaining("at most");
    assertThatThrownBy(() -> new Recipe(List.of(), null)).hasMessageContaining("ranges");
  }

  @Test
  void aTableFindsEachOfItsChunksAndNoOther() throws Exception {
    ContainerTable table = ContainerTable.decode(table(40, 60).encode(), "x");
    for (int region = 0; region < 40; region++) {
      for (int chunk = 0; chunk < 60; chunk++) {
        assertThat(table.find(table.regions().get(region).chunks().fingerprint(chunk)))
            .isEqualTo(new ContainerTable.Slot(region, chunk));
        assertThat(table.find(fingerprint())).isNull();
      }
      assertThat(table.offset(region)).isEqualTo(100 * region);
    }
  }

  @Test
  void onlyAContainersOwnKeyParses() {
    ContainerId id = id(ContainerKind.METADATA);
    assertThat(ContainerId.fromKey(id.key())).contains(id);
    for (String key :
        List.of("head", id.key() + ".x", "data/" + id.key(), id.key().replace("meta", "mine"))) {
      assertThat(ContainerId.fromKey(key)).isEmpty();
    }
  }

  @Test
  void aNodeMustBeAboveItsChildrenAndItsRunsMustAddUp() throws Exception {
    byte[] good = splice(7).encode();
    assertThat(TreeNode.decode(3, good, 0, good.length))
        .extracting(TreeNode::length)
        .isEqualTo(519L);
    assertThatThrownBy(() -> TreeNode.decode(2, good, 0, good.length))
        .hasMessageContaining("level");
    byte[] uneven = splice(8).encode();
    assertThatThrownBy(() -> TreeNode.decode(3, uneven, 0, uneven.length))
        .hasMessageContaining("add up");
  }

  @Test
  void mangledInputIsOnlyEverAFormatError() {
    byte[] recipe =
        new Recipe(
                List.of(new Recipe.Range(id(ContainerKind.DATA), 5, 9, 1)), id(ContainerKind.DATA))
            .encode();
    mangle(
        Arrays.copyOfRange(recipe, Frame.HEADER_BYTES, recipe.length),
        b -> Recipe.decode(Frame.RECIPE.wrap(b)));
    mangle(table(2, 2).encode(), bytes -> ContainerTable.decode(bytes, "x"));
    mangle(splice(7).encode(), bytes -> TreeNode.decode(3, bytes, 0, bytes.length));
  }

  private void mangle(byte[] valid, Decoder decoder) {
    int refused = 0;
    for (int round = 0; round < 20_000; round++) {
      byte[] bytes =
          Arrays.copyOf(valid, round % 4 == 0 ? random.nextInt(1, valid.length + 9) : valid.length);
      int from = random.nextInt(bytes.length);
      Arrays.fill(
          bytes,
          from,
          Math.min(bytes.length, from + random.nextInt(1, 12)),
          (byte) random.nextInt());
      try {
        assertThat(decoder.decode(bytes)).isNotNull();
      } catch (FormatException e) {
        refused++;
      }
    }
    assertThat(refused).isGreaterThan(2_000);
  }

  private TreeNode splice(int dataBytes) {
    return new TreeNode.Splice(
        new Reference(0, fingerprint(), 512),
        new Reference(2, fingerprint(), 7),
        List.of(new TreeNode.Run(512, dataBytes)));
  }

  private ContainerTable table(int regions, int chunksEach) {
    List<RegionEntry> entries = new ArrayList<>();
    for (int region = 0; region < regions; region++) {
      ChunkList.Builder chunks = new ChunkList.Builder();
      for (int chunk = 0; chunk < chunksEach; chunk++) {
        chunks.add(fingerprint(), random.nextInt(2000));
      }
      entries.add(new RegionEntry(0, Lane.HEADERS, 100, region, chunks.build()));
    }
    return new ContainerTable(id(ContainerKind.DATA), entries);
  }

  private Fingerprint fingerprint() {
    return new Fingerprint(
        random.nextLong(), random.nextLong(), random.nextLong(), random.nextLong());
  }

  private ContainerId id(ContainerKind kind) {
    return ContainerId.random(kind, random);
  }
}
