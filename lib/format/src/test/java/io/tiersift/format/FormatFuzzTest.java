package io.tiersift.format;

import static org.assertj.core.api.Assertions.assertThat;

import com.code_intelligence.jazzer.junit.FuzzTest;
import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.List;
import java.util.OptionalInt;
import java.util.stream.Stream;
import org.junit.jupiter.params.provider.MethodSource;

/**
 * Here each target runs on its seeds. {@code bin/fuzz} searches from them. A frame's checksum is
 * made right, so that the search gets past it.
 */
class FormatFuzzTest {
  private static final ContainerId ID = new ContainerId(ContainerKind.DATA, 1, 2);

  static Stream<byte[]> tables() {
    ChunkList.Builder chunks = new ChunkList.Builder();
    chunks.add(new Fingerprint(1, 2, 3, 4), 5, OptionalInt.of(6));
    return Stream.of(
            chunks.build(), chunks.build().withSketches(0, Lane.DATA, new byte[5]), deltas())
        .map(
            list ->
                new RegionEntry(
                    0, Lane.DATA, new RegionId(1, 2), Seal.of(new byte[60], true), list, true))
        .map(entry -> new ContainerTable(ID, List.of(entry)).encode());
  }

  private static ChunkList deltas() {
    ChunkList.Builder chunks = new ChunkList.Builder();
    chunks.addDelta(
        new Fingerprint(1, 2, 3, 4), 2, 6, new Delta(9, 7, List.of(new Fingerprint(5, 6, 7, 8))));
    return chunks.build();
  }

  static Stream<byte[]> recipes() {
    Extent extent = new Extent(new ContainerId(ContainerKind.DATA, 3, 4), 5, 60);
    RegionKey key = new RegionKey(new RegionId(1, 2), new byte[32]);
    return Stream.of(
            new CopyRecipe(ID, List.of(new CopyRecipe.Part(extent, 1))),
            new RepackRecipe(
                ID,
                List.of(
                    new RepackRecipe.Source(extent, key, 9, List.of(new RepackRecipe.Piece(1, 2)))),
                List.of(
                    new RepackRecipe.Output(key, 2, new RegionLayout(0, Lane.DATA, List.of(2))))),
            new InspectRecipe(List.of(new InspectRecipe.Part(extent, key, List.of(9)))))
        .map(Recipe::encode)
        .map(frame -> Arrays.copyOfRange(frame, Frame.HEADER_BYTES, frame.length));
  }

  @MethodSource("tables")
  @FuzzTest(maxDuration = "30s")
  void aContainersTableIsRefusedOrFindsItsChunks(byte[] input) {
    try {
      ContainerTable table = ContainerTable.decode(input == null ? new byte[0] : input, "x");
      table.forEachChunk(chunk -> assertThat(table.find(chunk)).isNotEmpty());
    } catch (FormatException e) {
      assertThat(e.reason()).isNotEqualTo(FormatException.Reason.WRONG_KEY);
    }
  }

  @MethodSource("recipes")
  @FuzzTest(maxDuration = "30s")
  void aRecipeIsRefusedOrWithinItsLimits(byte[] input) {
    try {
      Recipe recipe = Recipe.decode(Frame.RECIPE.wrap(input == null ? new byte[0] : input));
      assertThat(recipe.maxWrittenBytes()).isBetween(0, Recipe.MAX_COPIED_BYTES);
      assertThat(recipe.reads()).allMatch(read -> read.container().kind() == ContainerKind.DATA);
    } catch (FormatException e) {
      assertThat(e.reason()).isEqualTo(FormatException.Reason.CORRUPT);
    }
  }

  static Stream<byte[]> regionBodies() {
    byte[] layout = RegionLayout.of(0, Lane.DATA, deltas()).write(new ByteWriter()).toBytes();
    return Stream.of(
        ByteBuffer.allocate(layout.length + 7).put((byte) 0x20).putInt(2).put(layout).array(),
        new byte[] {0, 0, 0, 0, 2, 7, 8},
        new byte[] {0x10, 0, 0, 0, 3, 0, 1, 2, 1, 2, 7, 8, 9});
  }

  @MethodSource("regionBodies")
  @FuzzTest(maxDuration = "30s")
  void aRegionsBodyIsRefusedOrAsLongAsItsLayout(byte[] input) {
    byte[] body = input == null || input.length == 0 ? new byte[1] : input;
    try (SealingTools tools = SealingTools.borrow()) {
      RegionKey.Opened opened = RegionKey.decode(body, body.length, byte[]::new, tools, "x");
      assertThat(opened.layout() == null || opened.layout().plainBytes() == opened.plain().length)
          .isTrue();
    } catch (FormatException e) {
      assertThat(e.reason()).isIn(FormatException.Reason.CORRUPT, FormatException.Reason.TOO_NEW);
    }
  }
}
