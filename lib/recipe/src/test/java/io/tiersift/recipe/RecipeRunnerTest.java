package io.tiersift.recipe;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.tiersift.api.unit.UnitUrl;
import io.tiersift.format.Checksums;
import io.tiersift.format.ContainerId;
import io.tiersift.format.ContainerKind;
import io.tiersift.format.CopyRecipe;
import io.tiersift.format.Extent;
import io.tiersift.format.Lane;
import io.tiersift.format.Receipt;
import io.tiersift.format.Recipe;
import io.tiersift.format.RegionId;
import io.tiersift.format.RegionKey;
import io.tiersift.format.RegionLayout;
import io.tiersift.format.RegionSealer;
import io.tiersift.format.RepackRecipe;
import io.tiersift.format.SealingKey;
import io.tiersift.objectstore.CountingObjectStore;
import io.tiersift.objectstore.MergedRead;
import io.tiersift.objectstore.provider.Providers;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Random;
import java.util.function.Function;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class RecipeRunnerTest {
  private final Random random = new Random(3);
  private final RegionSealer sealer = new RegionSealer(SealingKey.random(random));
  private final ContainerId source = ContainerId.random(ContainerKind.DATA, random);
  private final ContainerId destination = ContainerId.random(ContainerKind.DATA, random);
  private final byte[] content = "aaabbbcccddd".getBytes(UTF_8);
  private CountingObjectStore bucket;
  private RecipeRunner runner;

  @BeforeEach
  void openBucket(@TempDir Path directory) {
    bucket = new CountingObjectStore(Providers.open(UnitUrl.parse(directory.toUri().toString())));
    runner = new RecipeRunner(bucket, 0, Thread::startVirtualThread);
  }

  private CopyRecipe.Part part(int offset) {
    return new CopyRecipe.Part(new Extent(source, offset, 3), Checksums.crc32c(content, offset, 3));
  }

  private RegionKey newKey() {
    return sealer.keyOf(RegionSealer.Purpose.CHUNKS, RegionId.random(random));
  }

  @Test
  void joinsRegionsInOrderReadsNoOthersMayRunTwiceAndOverwritesNothing() throws Exception {
    bucket.create(source.key(), content);
    Recipe recipe = new CopyRecipe(destination, List.of(part(9), part(0), part(3), part(3)));
    runner.run(recipe);
    assertThat(bucket.downloadedBytes()).isEqualTo(12);
    runner.run(recipe);
    assertThatThrownBy(() -> runner.run(new CopyRecipe(destination, List.of(part(0)))))
        .hasMessageContaining("someone else");
    assertThat(bucket.read(destination.key(), 0, 12)).asString(UTF_8).isEqualTo("dddaaabbbbbb");
  }

  @Test
  void writesNothingIfARegionFailsItsChecksum() throws Exception {
    bucket.create(source.key(), content);
    Recipe recipe =
        new CopyRecipe(
            destination, List.of(part(0), new CopyRecipe.Part(new Extent(source, 3, 3), 42)));
    assertThatThrownBy(() -> runner.run(recipe))
        .hasMessageContaining("byte 3 of container " + source);
    assertThat(bucket.stat(destination.key())).isEmpty();
  }

  @Test
  void repacksPiecesMayRunTwiceAndOpensNothingWithAnotherRegionsKey() throws Exception {
    RegionKey key = newKey();
    byte[] sealed = key.seal(content, content.length, null);
    bucket.create(source.key(), sealed);
    RegionKey output = newKey();
    Function<RegionKey, Recipe> opening =
        with ->
            new RepackRecipe(
                destination,
                List.of(
                    new RepackRecipe.Source(
                        new Extent(source, 0, sealed.length),
                        with,
                        12,
                        List.of(new RepackRecipe.Piece(1, 3), new RepackRecipe.Piece(9, 2)))),
                List.of(
                    new RepackRecipe.Output(
                        output, 5, new RegionLayout(0, Lane.DATA, List.of(3, 2)))));
    assertThatThrownBy(() -> runner.run(opening.apply(newKey())))
        .hasMessageContaining("not sealed with this key");
    Receipt receipt = runner.run(opening.apply(key));
    assertThat(runner.run(opening.apply(key))).isEqualTo(Receipt.decode(receipt.encode()));
    byte[] written = bucket.read(destination.key(), 0, receipt.written().getFirst().sizeBytes());
    assertThat(sealer.open(RegionSealer.Purpose.CHUNKS, written, "x"))
        .asString(UTF_8)
        .isEqualTo("aabdd");
    assertThat(sealer.describe(written, true, "x").chunks().length(1)).isEqualTo(2);
  }

  @Test
  void aStreamReturnsAnyRegionsWhateverItsGapAndWindow() throws Exception {
    byte[] noise = new byte[5 << 20];
    random.nextBytes(noise);
    bucket.create(source.key(), noise);
    for (int round = 0; round < 100; round++) {
      List<Extent> regions = new ArrayList<>();
      for (int at = 0;
          regions.size() < 30;
          at = regions.getLast().end() + random.nextInt(2) * random.nextInt(9000)) {
        regions.add(
            new Extent(
                source,
                at > 4 << 20 || random.nextInt(20) == 0 ? 0 : at,
                random.nextInt(1, 1 << random.nextInt(1, 21))));
      }
      try (RegionStream stream =
          new RegionStream(
              bucket, regions, random.nextInt(9000), random.nextInt(4 << 20), Runnable::run)) {
        for (Extent region : regions) {
          RegionStream.View view = stream.next();
          assertThat(
                  Arrays.mismatch(
                      view.bytes(),
                      view.at(),
                      view.at() + region.length(),
                      noise,
                      region.offset(),
                      region.end()))
              .isEqualTo(-1);
        }
      }
    }
  }

  @Test
  void readsAreMergedAcrossSmallGapsOnly() {
    assertThat(MergedRead.plan(List.of(40, 0, 15, 10), at -> at, _ -> 5, 5))
        .containsExactly(
            new MergedRead<>(0, 20, List.of(0, 10, 15)), new MergedRead<>(40, 5, List.of(40)));
    assertThat(
            RegionStream.requests(
                Stream.of(0, 10, 15, 40).map(at -> new Extent(source, at, 5)).toList(), 5))
        .containsExactly(new Extent(source, 0, 20), new Extent(source, 40, 5));
  }
}
