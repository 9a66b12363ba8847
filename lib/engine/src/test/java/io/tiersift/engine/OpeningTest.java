package io.tiersift.engine;

import static io.tiersift.engine.testing.StoreCalls.assertFails;
import static io.tiersift.engine.testing.StoreCalls.assertIntact;
import static io.tiersift.engine.testing.StoreCalls.cleanAll;
import static io.tiersift.engine.testing.StoreCalls.move;
import static io.tiersift.engine.testing.StoreCalls.put;
import static org.assertj.core.api.Assertions.assertThat;

import io.tiersift.api.engine.StoreFacade;
import io.tiersift.engine.StoreException.Kind;
import io.tiersift.engine.internal.env.Environment;
import io.tiersift.engine.internal.env.Settings;
import io.tiersift.engine.internal.store.EmbeddedEngine;
import io.tiersift.engine.testing.Samples;
import io.tiersift.io.disk.RealDisk;
import io.tiersift.objectstore.ForwardingObjectStore;
import io.tiersift.objectstore.ObjectStore;
import io.tiersift.objectstore.ObjectStoreException;
import io.tiersift.objectstore.directory.DirectoryObjectStore;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermissions;
import java.util.Map;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Opening real stores in every state that one may be found in. */
class OpeningTest {
  private final Map<String, byte[]> objects = Map.of("b/k", Samples.noise(1, 200_000));
  @TempDir Path temp;
  private Path directory;

  @BeforeEach
  void create() throws Exception {
    directory = temp.resolve("store");
    try (Store store = Stores.openOrCreate(directory, null)) {
      put(store, "b/k", objects.get("b/k"));
    }
  }

  private void assertOpensIntact(Path keyFile) throws IOException {
    try (Store store = Stores.open(directory, keyFile)) {
      assertIntact(store, objects);
    }
  }

  @Test
  void theKeyIsPrivateAndMayLiveElsewhere() throws Exception {
    assertThat(Files.getPosixFilePermissions(directory.resolve("key")))
        .isEqualTo(PosixFilePermissions.fromString("rw-------"));
    Path moved = Files.move(directory.resolve("key"), temp.resolve("moved"));
    assertFails(() -> Stores.openOrCreate(directory, null), Kind.WRONG_KEY, "is missing");
    assertOpensIntact(moved);
  }

  @Test
  void aWrongKeyIsNamedAsSuch() throws Exception {
    Stores.openOrCreate(temp.resolve("other"), temp.resolve("other-key")).close();
    assertFails(
        () -> Stores.open(directory, temp.resolve("other-key")), Kind.WRONG_KEY, "does not open");
    assertOpensIntact(null);
  }

  @Test
  void aStoreHasOneUserAtATime() throws Exception {
    try (Store _ = Stores.open(directory, null)) {
      assertFails(() -> Stores.open(directory, null), Kind.BUSY, "in use");
    }
    assertOpensIntact(null);
  }

  @Test
  void aLostOrCorruptIndexIsRebuilt() throws Exception {
    Files.move(directory.resolve("active/index"), temp.resolve("lost"));
    assertOpensIntact(null);
    Files.writeString(directory.resolve("active/index/CURRENT"), "nonsense");
    assertOpensIntact(null);
  }

  @ParameterizedTest
  @ValueSource(strings = {"catalog", "log", "store", "store.spare"})
  void aStoreThatLostOnePartGetsItBack(String part) throws Exception {
    Files.move(directory.resolve(part), temp.resolve("lost"));
    assertOpensIntact(null);
    assertThat(directory.resolve(part)).exists();
  }

  @Test
  void aStoreThatLostBothStoreFilesIsNeverStartedAfresh() throws Exception {
    Files.move(directory.resolve("store"), temp.resolve("lost"));
    Files.delete(directory.resolve("store.spare"));
    assertFails(() -> Stores.openOrCreate(directory, null), Kind.DAMAGED, "restore");
    Files.move(temp.resolve("lost"), directory.resolve("store"));
    assertOpensIntact(null);
  }

  @Test
  void oneChangedByteOfTheStoresOwnKeyFileIsPutRight() throws Exception {
    byte[] key = Files.readAllBytes(directory.resolve("key"));
    for (int at : new int[] {0, 14, 40, key.length - 3}) {
      byte[] changed = key.clone();
      changed[at] ^= at == 40 ? (byte) 0x80 : 1;
      Files.write(directory.resolve("key"), changed);
      assertOpensIntact(null);
      assertThat(directory.resolve("key")).hasBinaryContent(key);
    }
  }

  @Test
  void otherDirectoriesAreLeftAlone() {
    assertFails(() -> Stores.openOrCreate(temp, null), Kind.CONFLICT, "holds other files");
    assertFails(() -> Stores.open(temp.resolve("typo"), null), Kind.NOT_FOUND, "no store");
    assertThat(temp.toFile().list()).containsExactly("store");
  }

  @Test
  void usingAClosedStoreIsAnErrorAndNotACrash() throws Exception {
    Store store = Stores.open(directory, null);
    try (ObjectReader reader = store.read("b/k")) {
      store.close();
      assertFails(reader::readAllBytes, Kind.UNAVAILABLE, "closed");
      assertFails(() -> store.stat("b/k"), Kind.UNAVAILABLE, "closed");
    }
  }

  @Test
  void aUnitNeedsAPlaceOfItsOwn() throws Exception {
    String url = temp.resolve("unit").toUri().toString();
    Path link = Files.createSymbolicLink(temp.resolve("link"), directory);
    try (Store store = Stores.open(directory, null);
        Store other = Stores.openOrCreate(temp.resolve("other"), null)) {
      store.addUnit("one", url);
      assertFails(() -> store.addUnit("one", url + "2"), Kind.CONFLICT, "already exists");
      assertFails(() -> store.addUnit("two", url), Kind.CONFLICT, "already holds");
      assertFails(() -> other.addUnit("one", url), Kind.CONFLICT, "already holds");
      assertFails(
          () -> other.addUnit("two", directory.resolve("active").toUri().toString()),
          Kind.CONFLICT,
          "already holds");
      assertFails(
          () -> store.addUnit("two", link.resolve("new").toUri().toString()),
          Kind.INVALID,
          "inside the store");
      assertFails(() -> store.addUnit("../up", url), Kind.INVALID, "not a valid name");
    }
  }

  @Test
  void anOldCopyOfAStoreCannotCleanAwayWhatWasMovedSince() throws Exception {
    try (Store store = Stores.open(directory, null)) {
      store.addUnit("unit", temp.resolve("unit").toUri().toString());
    }
    assertThat(
            new ProcessBuilder("cp", "-R", directory.toString(), temp + "/copy").start().waitFor())
        .isZero();
    try (Store store = Stores.open(directory, null);
        Store copy = Stores.open(temp.resolve("copy"), null)) {
      move(store, "unit", "b/k");
      assertFails(
          () -> cleanAll(copy, "unit"), Kind.CONFLICT, "not the one that this store last wrote");
      assertIntact(store, objects);
    }
  }

  @Test
  void aKeyFileIsNeverReplaced() throws Exception {
    byte[] key = Files.readAllBytes(directory.resolve("key"));
    new RealDisk()
        .renameIfAbsent(
            Files.writeString(directory.resolve("rival"), "another key"), directory.resolve("key"));
    assertThat(directory.resolve("key")).hasBinaryContent(key);
  }

  @Test
  void aBucketThatIgnoresConditionsIsRefused() throws Exception {
    ObjectStore honest =
        new DirectoryObjectStore(new RealDisk(), Files.createDirectory(temp.resolve("bucket")));
    ObjectStore careless =
        new ForwardingObjectStore() {
          @Override
          protected ObjectStore delegate() {
            return honest;
          }

          @Override
          public void replace(String key, byte[] content, String version)
              throws ObjectStoreException {
            honest.replace(key, content, honest.readVersioned(key).orElseThrow().version());
          }

          @Override
          public void close() {}
        };
    Environment real = Environment.real(Settings.defaults());
    Environment env =
        new Environment(
            real.settings(),
            real.disk(),
            real.maps(),
            _ -> careless,
            real.workers(),
            real.clock(),
            real.random(),
            real.cpu(),
            real.io(),
            1,
            real.events());
    try (Store store = new StoreFacade(EmbeddedEngine.open(directory, null, false, env))) {
      assertFails(
          () -> store.addUnit("unit", "s3://careless"),
          Kind.CONFLICT,
          "ignores conditional writes");
      assertThat(store.units()).isEmpty();
    }
    assertThat(honest.stat("head")).isEmpty();
  }
}
