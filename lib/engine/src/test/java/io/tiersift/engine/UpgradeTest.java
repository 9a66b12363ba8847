package io.tiersift.engine;

import static io.tiersift.engine.testing.StoreCalls.assertFails;
import static io.tiersift.engine.testing.StoreCalls.checkData;
import static io.tiersift.engine.testing.StoreCalls.get;
import static io.tiersift.engine.testing.StoreCalls.names;
import static io.tiersift.engine.testing.World.ACTIVE;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.catchThrowable;

import io.tiersift.api.engine.StoreEvent;
import io.tiersift.engine.internal.env.Changes;
import io.tiersift.engine.internal.env.KeyValueStore;
import io.tiersift.engine.internal.env.RocksFactory;
import io.tiersift.engine.testing.Power;
import io.tiersift.engine.testing.World;
import io.tiersift.format.ContainerKind;
import io.tiersift.format.Frame;
import io.tiersift.io.disk.Disk;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.MessageDigest;
import java.util.ArrayList;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import java.util.SplittableRandom;
import java.util.TreeMap;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Upgrades the sample of format version 1, on the simulated disk. */
class UpgradeTest {
  private static final Path SAMPLE = Path.of("../../e2e/src/test/resources/formats/1.tar.gz");
  private static final Path CATALOG = World.STORE.resolve("catalog");
  private static final Map<String, byte[]> FILES = new TreeMap<>();
  private static final Changes RECORDS = new Changes();

  private World world;

  @BeforeAll
  static void unpack(@TempDir Path temp) throws Exception {
    assertThat(
            new ProcessBuilder("tar", "-xf", SAMPLE.toString(), "-C", temp.toString())
                .start()
                .waitFor())
        .isZero();
    try (Stream<Path> paths = Files.walk(temp)) {
      for (Path file : paths.filter(Files::isRegularFile).toList()) {
        FILES.put(temp.relativize(file).toString(), Files.readAllBytes(file));
      }
    }
    FILES.keySet().removeIf(name -> name.matches(".*/(catalog|index|counts)/.*|.*lock"));
    try (KeyValueStore catalog =
            new RocksFactory(1 << 20, _ -> {})
                .open(temp.resolve("store/catalog"), KeyValueStore.Role.CATALOG, false);
        KeyValueStore.Cursor cursor = catalog.cursor()) {
      while (cursor.next()) {
        RECORDS.put(cursor.key(), cursor.value());
      }
    }
  }

  private void install(long seed) throws IOException {
    world = new World(seed, World.tiny(1 << 20, 1 << 20));
    for (Map.Entry<String, byte[]> file : FILES.entrySet()) {
      Path path = Path.of("/", file.getKey());
      if (file.getKey().startsWith("bucket/")) {
        world
            .bucket("/proc/self/cwd/bucket")
            .create(file.getKey().substring("bucket/".length()), file.getValue());
      } else {
        world.disk.createDirectories(path.getParent());
        world.disk.write(path, file.getValue(), Disk.Access.DEFAULT);
        world.disk.syncDirectory(path.getParent());
      }
    }
    KeyValueStore catalog = world.maps.open(CATALOG, KeyValueStore.Role.CATALOG, true);
    catalog.write(RECORDS);
    catalog.sync();
  }

  private void assertReadsBack() throws Exception {
    List<String> sums = new ArrayList<>();
    for (String name : names(world.store)) {
      sums.add(
          HexFormat.of()
                  .formatHex(MessageDigest.getInstance("SHA-256").digest(get(world.store, name)))
              + " "
              + name);
    }
    assertThat(sums)
        .containsExactlyInAnyOrderElementsOf(new String(FILES.get("sums"), UTF_8).lines().toList());
    assertThat(world.events(StoreEvent.Kind.CATALOG_INCOMPLETE)).isEmpty();
  }

  /** Takes away the database, and one copy of all tables and trees. */
  private void assertProtected() throws Exception {
    world.crash();
    world.maps.destroy(CATALOG);
    for (ContainerKind kind : List.of(ContainerKind.METADATA, ContainerKind.TREE)) {
      for (Path file : world.files(ACTIVE, kind)) {
        world.disk.loseFile(file);
      }
    }
    world.open();
    assertReadsBack();
    assertThat(checkData(world.store).isIntact()).isTrue();
  }

  private int versionOfStoreFile() throws IOException {
    return Frame.versionOf(world.disk.read(World.STORE.resolve("store"), 0, 4096));
  }

  @Test
  void aCrashAtAnyStepLeavesAStoreThatOpensWholeAndProtected() throws Exception {
    for (int steps = 0; ; steps++) {
      install(steps);
      List<Path> data = world.files(ACTIVE, ContainerKind.DATA);
      world.power.failAfter(steps);
      boolean finished = !(catchThrowable(world::open) instanceof Power.Failure);
      world.crash();
      world.open();
      assertThat(versionOfStoreFile()).isEqualTo(2);
      assertThat(world.files(ACTIVE, ContainerKind.DATA)).isEqualTo(data);
      assertProtected();
      if (finished) {
        assertThat(steps).isGreaterThan(40);
        return;
      }
    }
  }

  @Test
  void onADiskWithNoFreeByteItIsReadAsItIsAndUpgradedBeforeTheFirstWrite() throws Exception {
    install(1);
    world.disk.leaveFree(0);
    world.open();
    assertReadsBack();
    assertThat(versionOfStoreFile()).isOne();

    world.disk.leaveFree(1L << 30);
    world.engine().buckets().create("new");
    assertThat(versionOfStoreFile()).isEqualTo(2);
    assertThat(RepairTest.repair(world.store).repaired())
        .anyMatch(line -> line.contains("had no spare copy"));
    assertProtected();
  }

  @Test
  void aStoreWhoseOnlyCatalogIsDamagedIsLeftAsItIs() throws Exception {
    install(1);
    world.maps.corrupt(CATALOG, new SplittableRandom(1));
    assertFails(world::open, StoreException.Kind.DAMAGED, "restore the store from a copy");
    assertThat(versionOfStoreFile()).isOne();
  }
}
