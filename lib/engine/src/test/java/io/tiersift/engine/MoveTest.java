package io.tiersift.engine;

import static io.tiersift.engine.testing.StoreCalls.assertFails;
import static io.tiersift.engine.testing.StoreCalls.assertIntact;
import static io.tiersift.engine.testing.StoreCalls.assertSame;
import static io.tiersift.engine.testing.StoreCalls.checkData;
import static io.tiersift.engine.testing.StoreCalls.cleanAll;
import static io.tiersift.engine.testing.StoreCalls.get;
import static io.tiersift.engine.testing.StoreCalls.put;
import static io.tiersift.engine.testing.World.ACTIVE;
import static io.tiersift.engine.testing.World.UNIT;
import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static org.assertj.core.api.Assertions.assertThat;

import io.tiersift.engine.testing.FaultyBucket.Fault;
import io.tiersift.engine.testing.Meanwhile;
import io.tiersift.engine.testing.Samples;
import io.tiersift.engine.testing.StoreCalls;
import io.tiersift.engine.testing.World;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class MoveTest {
  private final byte[] content = Samples.noise(1, 40_000);
  private World world;
  private Store store;

  @BeforeEach
  void open() throws Exception {
    world = World.opened(1);
    store = world.store;
    put(store, "b/secret-name", content);
  }

  private MoveReport move(String name) throws IOException {
    return StoreCalls.move(store, UNIT, name);
  }

  @Test
  void theBucketAloneThenHasTheObjectAndShowsNothingOfIt() throws Exception {
    String etag = move("b/secret-name").moved().getFirst().etag();
    cleanAll(store, ACTIVE);
    assertThat(world.containerBytes(ACTIVE)).isZero();
    assertThat(store.stat("b/secret-name").tier()).isEqualTo(UNIT);
    assertSame(world.recoverFromBucket().read("b/secret-name"), content);
    for (Path file : world.cloudDisk.filesUnder(Path.of("/"))) {
      assertThat(new String(world.cloudDisk.read(file, 0, 1 << 20), ISO_8859_1))
          .matches("(?s)(TSRG\0\1|TSHD\0\2).*")
          .doesNotContain(
              "secret-name",
              new String(content, 0, 8, ISO_8859_1),
              new String(HexFormat.of().parseHex(etag, 0, 16), ISO_8859_1));
    }
  }

  @Test
  void uploadsOnlyWhatTheUnitLacksAndReadsNothingFromIt() throws Exception {
    long first = move("b/secret-name").uploadedBytes();
    put(store, "b/longer", Samples.join(List.of(content, Samples.noise(2, 500))));
    world.bucket.script((call, _) -> call.equals("read") ? Fault.DENIED : Fault.NONE);
    assertThat(move("b/longer").uploadedBytes()).isLessThan(first / 15);
  }

  @Test
  void aReadFromTheCloudMergesRegionsIntoFewRequests() throws Exception {
    move("b/secret-name");
    List<String> reads = new ArrayList<>();
    world.bucket.script(
        (_, key) -> {
          reads.add(key);
          return Fault.NONE;
        });
    assertSame(get(store, "b/secret-name"), content);
    assertThat(reads)
        .allMatch(key -> key.startsWith("data/"))
        .hasSizeLessThan(content.length / World.TINY.regionBytes() * 3 / 4);
    reads.clear();
    try (ObjectReader reader = store.read("b/secret-name", 20_000, 1)) {
      assertThat(reader.readAllBytes()).containsExactly(content[20_000]);
    }
    assertThat(reads).hasSize(1);
  }

  @ParameterizedTest
  @ValueSource(strings = {"data/", "tree/", "meta/", "journal/", "head"})
  void whenAnUploadFailsForGoodTheLocalCopyStays(String prefix) throws Exception {
    world.bucket.script(
        (call, key) ->
            key.startsWith(prefix) && !call.startsWith("read") ? Fault.UNAVAILABLE : Fault.NONE);
    assertFails(() -> move("b/secret-name"), StoreException.Kind.UNAVAILABLE, "scripted");
    cleanAll(store, ACTIVE);
    assertThat(store.stat("b/secret-name").tier()).isEqualTo(ACTIVE);
    world.bucket.heal();
    assertIntact(store, Map.of("b/secret-name", content));
    move("b/secret-name");
    assertSame(world.recoverFromBucket().read("b/secret-name"), content);
  }

  @Test
  void anObjectOverwrittenDuringItsMoveStaysAsTheUserLeftIt() throws Exception {
    MoveReport report =
        store.move(
            List.of("b/secret-name"),
            MoveOptions.to(UNIT),
            Meanwhile.once("move", 1000, () -> put(store, "b/secret-name", new byte[3])));
    assertThat(report.changed()).containsExactly("b/secret-name");
    assertThat(world.recoverFromBucket().names()).isEmpty();
    assertIntact(store, Map.of("b/secret-name", new byte[3]));
  }

  @Test
  void anUnreachableUnitHoldsUpNothingLocal() throws Exception {
    move("b/secret-name");
    world.bucket.script((_, _) -> Fault.UNAVAILABLE);
    store.copy("b/secret-name", "b/copy");
    store.remove(List.of("b/secret-name"));
    put(store, "b/new", content);
    cleanAll(store, ACTIVE);
    assertThat(store.space(Progress.NONE)).extracting(TierSpace::objects).containsExactly(1L, 1L);
    assertFails(() -> get(store, "b/copy"), StoreException.Kind.UNAVAILABLE, "b/copy");
    assertThat(checkData(store).problems())
        .singleElement()
        .asString()
        .startsWith("unit was not checked");
    world.bucket.heal();
    cleanAll(store, UNIT);
    assertThat(world.recoverFromBucket().names()).containsExactly("b/copy");
  }

  @Test
  void theJournalStaysShortThoughNoCleanRuns() throws Exception {
    for (int i = 0; i < 70; i++) {
      put(store, "b/" + i, new byte[1]);
      move("b/" + i);
    }
    assertThat(world.head(UNIT).chain()).hasSizeLessThan(20);
    assertThat(world.recoverFromBucket().names()).hasSize(70);
  }
}
