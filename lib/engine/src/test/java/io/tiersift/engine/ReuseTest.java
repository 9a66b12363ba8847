package io.tiersift.engine;

import static org.assertj.core.api.Assertions.assertThat;

import io.tiersift.api.engine.LatestBackup;
import io.tiersift.api.engine.ReusingWriter;
import io.tiersift.api.engine.Revision;
import io.tiersift.api.engine.StoreFacade;
import io.tiersift.engine.testing.Samples;
import io.tiersift.engine.testing.StoreCalls;
import io.tiersift.engine.testing.World;
import io.tiersift.format.ContainerKind;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.SplittableRandom;
import java.util.random.RandomGenerator;
import java.util.stream.Stream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Objects that are put together from new bytes and ranges of a stored one. */
class ReuseTest {
  private static ReusingWriter writer(StoreFacade store, boolean offering, String name)
      throws IOException {
    return (ReusingWriter)
        (offering ? StoreCalls.offering(store.engine().offers(), name) : store.create(name));
  }

  private static List<byte[]> files(RandomGenerator random, int count) {
    return Stream.generate(
            () -> Samples.noise(random.nextInt(40), random.nextInt(4) * random.nextInt(900)))
        .limit(count)
        .toList();
  }

  private static byte[] archive(RandomGenerator random) {
    List<byte[]> files = new ArrayList<>(files(random, random.nextInt(8) == 0 ? 1500 : 30));
    files.set(7, Samples.tar(files(random, 5), 1));
    return Samples.tar(files, 0);
  }

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  @Tag("slow")
  void anyRangesReadBack(boolean offering) throws Exception {
    for (int seed = 0; seed < 40; seed++) {
      RandomGenerator random = new SplittableRandom(seed);
      StoreFacade store = World.opened(seed).store;
      byte[] base = seed % 4 == 0 ? Samples.noise(seed, 1 + random.nextInt(9000)) : archive(random);
      StoreCalls.put(store, "b/base", base);
      Revision revision = Revision.of(store, "b/base");
      ByteArrayOutputStream expected = new ByteArrayOutputStream();
      try (ReusingWriter writer = writer(store, offering, "b/new")) {
        for (int step = 0; step < 12; step++) {
          int from = random.nextInt(base.length) & (random.nextBoolean() ? -512 : -1);
          int length = random.nextInt(Math.min(20_000, base.length - from) + 1);
          byte[] fresh = Samples.noise(step, random.nextInt(2) * random.nextInt(700));
          writer.reuse(revision, from, length);
          writer.write(fresh);
          expected.write(base, from, length);
          expected.write(fresh);
        }
        writer.commit();
      }
      store.remove(List.of("b/base"));
      StoreCalls.cleanAll(store, World.ACTIVE);
      StoreCalls.assertIntact(store, Map.of("b/new", expected.toByteArray()));
    }
  }

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  @Tag("slow")
  void theTreeIsTheSameAsIfAllHadBeenWritten(boolean offering) throws Exception {
    for (int seed = 0; seed < 20; seed++) {
      RandomGenerator random = new SplittableRandom(seed);
      StoreFacade store = World.opened(seed).store;
      byte[] base = archive(random);

      StoreCalls.put(store, "b/base", base);
      Revision revision = Revision.of(store, "b/base");
      try (ReusingWriter writer = writer(store, offering, "b/reused")) {
        for (int at = 0, length; at < base.length; at += length) {
          length = Math.min(base.length - at, 512 * random.nextInt(1, 20));
          if (random.nextInt(4) > 0) {
            writer.reuse(revision, at, length);
          } else {
            writer.write(base, at, length);
          }
        }
        assertThat(writer.commit().object().etag())
            .as("seed %d", seed)
            .isEqualTo(revision.info().etag());
      }
    }
  }

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void wholeChunksAreNotRead(boolean offering) throws Exception {
    World world = World.opened(1);
    StoreCalls.put(world.store, "b/base", Samples.noise(1, 30_000));
    for (Path container : world.files(World.ACTIVE, ContainerKind.DATA)) {
      world.disk.delete(container);
    }
    try (ReusingWriter writer = writer(world.store, offering, "b/new")) {
      writer.reuse(Revision.of(world.store, "b/base"), 0, 30_000);
      assertThat(writer.commit().storedBytes()).isZero();
    }
  }

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void chunksThatTheActiveTierLacksAreCopied(boolean offering) throws Exception {
    World world = World.opened(1);
    byte[] content = archive(new SplittableRandom(3));
    StoreCalls.put(world.store, "b/base", content);
    StoreCalls.move(world.store, World.UNIT, "b/base");
    StoreCalls.cleanAll(world.store, World.ACTIVE);
    try (ReusingWriter writer = writer(world.store, offering, "b/new")) {
      writer.reuse(Revision.of(world.store, "b/base"), 0, content.length);
      writer.commit();
    }
    StoreCalls.assertIntact(world.store, Map.of("b/base", content, "b/new", content));
  }

  @Test
  void aBaseThatWasReplacedIsRefused() throws Exception {
    StoreFacade store = World.opened(1).store;
    StoreCalls.put(store, "b/base", Samples.noise(1, 5000));
    Revision revision = Revision.of(store, "b/base");
    StoreCalls.put(store, "b/base", Samples.noise(2, 5000));
    try (ReusingWriter writer = writer(store, false, "b/new")) {
      StoreCalls.assertFails(
          () -> writer.reuse(revision, 0, 5000), StoreException.Kind.CONFLICT, "replaced");
    }
    StoreCalls.assertFails(() -> revision.read(0, 1), StoreException.Kind.CONFLICT, "replaced");
  }

  @Test
  void aNoteCountsOnlyInItsBucket() throws Exception {
    StoreFacade store = World.opened(1).store;
    LatestBackup latest =
        new LatestBackup("b/x", StoreCalls.put(store, "b/x", new byte[1]).object().etag());
    store.noteLatest("ab", latest);
    assertThat(store.latestOf("b", "ab")).contains(latest);
    assertThat(store.latestOf("c", "ab")).isEmpty();
    assertThat(store.latestOf("b", "a")).isEmpty();
  }
}
