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
import java.util.OptionalInt;
import java.util.OptionalLong;
import java.util.Random;
import java.util.stream.Stream;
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
  void aTableKnowsBothChecksumsOfItsContainer() {
    // The check value of CRC-64/NVME.
    assertThat(Crc64.of("123456789".getBytes(UTF_8), 0, 9)).isEqualTo(0xAE8B14860A799888L);
    for (int round = 0; round < 50; round++) {
      ByteArrayOutputStream joined = new ByteArrayOutputStream();
      List<RegionEntry> entries = new ArrayList<>();
      for (int i = random.nextInt(1, 9); i > 0; i--) {
        byte[] region = new byte[random.nextInt(1, 200_000)];
        random.nextBytes(region);
        joined.writeBytes(region);
        entries.add(
            new RegionEntry(
                0,
                Lane.DATA,
                RegionId.random(random),
                Seal.of(region, true),
                new ChunkList.Builder().build(),
                false));
      }
      ContainerTable table = new ContainerTable(id(ContainerKind.DATA), entries);
      assertThat(new Seal(table.containerBytes(), table.crc32c(), OptionalLong.of(table.crc64())))
          .isEqualTo(Seal.of(joined.toByteArray(), true));
    }
  }

  @Test
  void aRecipeTouchesOnlyDataContainersAndIsBounded() {
    CopyRecipe.Part part = new CopyRecipe.Part(new Extent(id(ContainerKind.DATA), 0, 1 << 20), 0);
    ContainerId to = id(ContainerKind.DATA);
    assertThatThrownBy(() -> new Extent(id(ContainerKind.METADATA), 0, 1))
        .hasMessageContaining("data");
    assertThatThrownBy(() -> new CopyRecipe(id(ContainerKind.TREE), List.of(part)))
        .hasMessageContaining("data");
    assertThatThrownBy(() -> new CopyRecipe(part.extent().container(), List.of(part)))
        .hasMessageContaining("not a source");
    assertThatThrownBy(() -> new CopyRecipe(to, Collections.nCopies(33, part)))
        .hasMessageContaining("at most");
    assertThatThrownBy(() -> new CopyRecipe(to, List.of())).hasMessageContaining("regions");
    assertThatThrownBy(() -> repack(1, 11, 10, 11)).hasMessageContaining("within their region");
    assertThatThrownBy(() -> repack(1, 10, 10, 9)).hasMessageContaining("add up");
    assertThatThrownBy(() -> repack(16, 1 << 20, 1 << 20, 1 << 20))
        .hasMessageContaining("write at most");
  }

  @Test
  void theLargestRecipesSurviveEncodingAndFitInARequest() throws Exception {
    for (Recipe recipe : recipes(Recipe.MAX_REGIONS)) {
      assertThat(Recipe.decode(recipe.encode()).encode())
          .isEqualTo(recipe.encode())
          .hasSizeLessThan(Recipe.MAX_ENCODED_BYTES);
    }
  }

  private List<Recipe> recipes(int regions) {
    Extent extent = new Extent(id(ContainerKind.DATA), 30 << 20, 8000);
    return List.of(
        new CopyRecipe(
            id(ContainerKind.DATA), Collections.nCopies(regions, new CopyRecipe.Part(extent, 7))),
        repack(regions, 4000, 100_000, 4000),
        new InspectRecipe(
            Collections.nCopies(
                regions,
                new InspectRecipe.Part(
                    extent, regionKey(), List.of(20_000, 20_000, 20_000, 20_000)))));
  }

  private RepackRecipe repack(int regions, int keptBytes, int sourceBytes, int outputBytes) {
    RepackRecipe.Source source =
        new RepackRecipe.Source(
            new Extent(id(ContainerKind.DATA), 30 << 20, 8000),
            regionKey(),
            sourceBytes,
            List.of(new RepackRecipe.Piece(0, keptBytes)));
    return new RepackRecipe(
        id(ContainerKind.DATA),
        Collections.nCopies(regions, source),
        Collections.nCopies(regions, new RepackRecipe.Output(regionKey(), outputBytes, null)));
  }

  @Test
  void onlyRecipesThatOpenRegionsAreClosedToWorkersOfVersionOne() {
    Extent extent = new Extent(id(ContainerKind.DATA), 0, 60);
    assertThat(
            Stream.of(
                    new CopyRecipe(id(ContainerKind.DATA), List.of(new CopyRecipe.Part(extent, 0))),
                    new InspectRecipe(List.of(new InspectRecipe.Part(extent, null, List.of()))),
                    new InspectRecipe(
                        List.of(new InspectRecipe.Part(extent, regionKey(), List.of(9)))))
                .map(recipe -> Frame.versionOf(recipe.encode())))
        .containsExactly(1, 1, 2);
  }

  @Test
  void aRepackOfVersionOneIsStillUnderstood() throws Exception {
    ByteWriter out = new ByteWriter().number(1);
    id(ContainerKind.DATA).write(out);
    new Extent(id(ContainerKind.DATA), 0, 60).write(out.number(1));
    regionKey().write(out);
    regionKey().write(out.number(9).number(1).number(2).number(5).number(1));
    RepackRecipe recipe =
        (RepackRecipe) Recipe.decode(Frame.RECIPE.wrap(out.number(5).toBytes(), 1));
    assertThat(recipe.outputs().getFirst().plainBytes()).isEqualTo(5);
    assertThat(recipe.outputs().getFirst().layout()).isNull();
  }

  private RegionKey regionKey() {
    return new RegionSealer(SealingKey.random(random))
        .keyOf(RegionSealer.Purpose.CHUNKS, RegionId.random(random));
  }

  @Test
  void aTableFindsEachOfItsChunksAndNoOther() throws Exception {
    ContainerTable table = ContainerTable.decode(table(40, 60).encode(), "x");
    for (int region = 0; region < 40; region++) {
      for (int chunk = 0; chunk < 60; chunk++) {
        assertThat(table.find(table.regions().get(region).chunks().fingerprint(chunk)))
            .containsExactly(new ContainerTable.Slot(region, chunk));
        assertThat(table.find(fingerprint())).isEmpty();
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
    for (Recipe recipe : recipes(1)) {
      mangle(
          Arrays.copyOfRange(recipe.encode(), Frame.HEADER_BYTES, recipe.encode().length),
          bytes -> Recipe.decode(Frame.RECIPE.wrap(bytes)));
    }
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
        chunks.add(
            fingerprint(),
            random.nextInt(2000),
            region % 2 == 0 ? OptionalInt.of(chunk) : OptionalInt.empty());
      }
      entries.add(
          new RegionEntry(
              0,
              Lane.HEADERS,
              RegionId.random(random),
              new Seal(100, region, OptionalLong.empty()),
              chunks.build(),
              region % 3 == 0));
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
