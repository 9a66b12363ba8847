package io.tiersift.engine;

import static io.tiersift.engine.testing.StoreCalls.assertIntact;
import static io.tiersift.engine.testing.StoreCalls.cleanAll;
import static io.tiersift.engine.testing.StoreCalls.cleanIncrementally;
import static io.tiersift.engine.testing.StoreCalls.move;
import static io.tiersift.engine.testing.StoreCalls.put;
import static io.tiersift.engine.testing.World.ACTIVE;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import io.tiersift.api.engine.StoreEvent;
import io.tiersift.api.engine.StoreFacade;
import io.tiersift.engine.internal.env.Environment;
import io.tiersift.engine.internal.env.Settings;
import io.tiersift.engine.internal.store.EmbeddedEngine;
import io.tiersift.engine.testing.Samples;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.SplittableRandom;
import java.util.TreeMap;
import java.util.concurrent.TimeUnit;
import java.util.stream.Stream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/**
 * Damages each file of a real store in turn, with real RocksDB, then cleans and reads everything
 * back. Data containers are left out, since they have one copy. {@code -Dfaults=N} runs more, for
 * each way of ending.
 */
@Tag("slow")
class FileFaultTest {
  private static final Settings SMALL =
      new Settings(
          1 << 10, 8 << 10, 32 << 10, 32 << 10, 1 << 10, 1 << 20, 1 << 20, 1 << 20, 1 << 20,
          4 << 20, 256 << 10, 64, 1, true);
  private static final int SESSIONS = 3;
  private static final int OBJECTS_PER_SESSION = 12;

  @TempDir Path temp;

  /**
   * One session of writes, in a process of its own. It ends by closing the store, or waits to be
   * killed.
   */
  static final class Session {
    private Session() {}

    public static void main(String[] args) throws Exception {
      Path site = Path.of(args[0]);
      int session = Integer.parseInt(args[1]);
      StoreFacade store = open(site, new ArrayList<>());
      if (session == 0) {
        store.addUnit("unit", site.resolve("bucket").toUri().toString());
        store.lockBucket("locked", Duration.ofDays(30));
      }
      put(store, "b/removed", Samples.noise(-1 - session, 40_000));
      for (Map.Entry<String, byte[]> object : objectsOf(session).entrySet()) {
        put(store, object.getKey(), object.getValue());
      }
      move(store, "unit", "locked/" + session + "-0");
      if (session == 0) {
        // A later one would compact the catalog, and leave no flush for a damaged manifest to drop.
        cleanIncrementally(store, ACTIVE);
      }
      store.remove(List.of("b/removed"));
      if (args[2].equals("closed")) {
        store.close();
      }
      System.out.println("done");
      System.in.read();
    }
  }

  private static Map<String, byte[]> objectsOf(int session) {
    Map<String, byte[]> objects = new TreeMap<>();
    for (int i = 0; i < OBJECTS_PER_SESSION; i++) {
      objects.put(
          "locked/" + session + "-" + i,
          i % 4 == 0
              ? Samples.generation(session + i, 8, 3000)
              : Samples.noise(100L * session + i, 300));
    }
    return objects;
  }

  private static StoreFacade open(Path site, List<StoreEvent> events) throws IOException {
    return new StoreFacade(
        EmbeddedEngine.open(
            site.resolve("store"),
            null,
            true,
            Environment.real(SMALL, Collections.synchronizedList(events)::add)));
  }

  private static void runSession(Path site, int session, String ending) throws Exception {
    Process process =
        new ProcessBuilder(
                ProcessHandle.current().info().command().orElseThrow(),
                "--enable-native-access=ALL-UNNAMED",
                "-cp",
                System.getProperty("java.class.path"),
                Session.class.getName(),
                site.toString(),
                "" + session,
                ending)
            .redirectErrorStream(true)
            .start();
    try {
      assertThat(process.inputReader(UTF_8).readLine()).isEqualTo("done");
    } finally {
      process.destroyForcibly().waitFor();
    }
  }

  @ParameterizedTest
  @ValueSource(strings = {"closed", "killed"})
  @Timeout(value = 24, unit = TimeUnit.HOURS)
  void noSingleFaultInMetadataLosesAnObject(String ending) throws Exception {
    Path site = temp.resolve("site");
    Map<String, byte[]> objects = new TreeMap<>();
    for (int session = 0; session < SESSIONS; session++) {
      runSession(site, session, ending);
      objects.putAll(objectsOf(session));
    }
    Path original = Files.move(site, temp.resolve("original"));
    List<Path> files = metadataOf(original);
    int faults = Math.max(files.size(), Integer.getInteger("faults", 0));
    Map<String, Integer> mendedByPlace = new TreeMap<>();
    for (int seed = 0; seed < faults; seed++) {
      copy(original, site);
      SplittableRandom random = new SplittableRandom(seed);
      // Every file has its turn. After that the catalog's, which are few, get half of the faults.
      Path file =
          seed < files.size() || random.nextBoolean()
              ? files.get(seed % files.size())
              : anyOfTheCatalog(files, random);
      String fault = damage(site.resolve(file), random);
      List<StoreEvent> events = new ArrayList<>();
      try {
        cleanAndReadBack(site, objects, events);
      } catch (IOException | AssertionError e) {
        throw new AssertionError(
            "seed %d, %s of %s, after %s".formatted(seed, fault, file, events), e);
      }
      if (events.stream().anyMatch(event -> event.kind() == StoreEvent.Kind.MENDED)) {
        mendedByPlace.merge(file.getName(1).toString(), 1, Integer::sum);
      }
      delete(site);
    }
    System.out.printf(
        "%d faults in %d files of a %s store lost nothing. Mended, by place: %s%n",
        faults, files.size(), ending, mendedByPlace);
    assertThat(mendedByPlace).containsKeys("catalog", "active", "units", "store", "store.spare");
  }

  /**
   * RocksDB takes a damaged length near the end of its manifest for a torn write, and drops a
   * flush.
   */
  @ParameterizedTest
  @ValueSource(strings = {"closed", "killed"})
  void aManifestThatIsCutAtAnyRecordLosesNothing(String ending) throws Exception {
    Path site = temp.resolve("site");
    Map<String, byte[]> objects = new TreeMap<>();
    for (int session = 0; session < SESSIONS; session++) {
      runSession(site, session, session < SESSIONS - 1 ? "killed" : ending);
      objects.putAll(objectsOf(session));
    }
    Path original = Files.move(site, temp.resolve("original"));
    String name = Files.readString(original.resolve("store/catalog/CURRENT")).strip();
    byte[] manifest = Files.readAllBytes(original.resolve("store/catalog").resolve(name));
    // A record has 4 bytes of checksum, 2 of length from the low one, and 1 of type.
    for (int at = 0;
        at < manifest.length;
        at += 7 + ByteBuffer.wrap(manifest).order(ByteOrder.LITTLE_ENDIAN).getShort(at + 4)) {
      copy(original, site);
      byte[] changed = manifest.clone();
      changed[at + 5] ^= 0x40;
      Files.write(site.resolve("store/catalog").resolve(name), changed);
      cleanAndReadBack(site, objects, new ArrayList<>());
      delete(site);
    }
  }

  private static void cleanAndReadBack(
      Path site, Map<String, byte[]> objects, List<StoreEvent> events) throws IOException {
    try (StoreFacade store = open(site, events)) {
      cleanIncrementally(store, ACTIVE);
      cleanAll(store, "unit");
      assertIntact(store, objects);
      assertThat(store.retentionLock("locked")).isEqualTo(Duration.ofDays(30));
    }
  }

  private static List<Path> metadataOf(Path site) throws IOException {
    try (Stream<Path> files = Files.walk(site.resolve("store"))) {
      return files
          .filter(Files::isRegularFile)
          .map(site::relativize)
          .filter(file -> !file.startsWith("store/active/data"))
          .sorted()
          .toList();
    }
  }

  private static Path anyOfTheCatalog(List<Path> files, SplittableRandom random) {
    List<Path> few =
        files.stream()
            .filter(
                file ->
                    file.toString()
                        .matches("store/(log/.*|catalog/(MANIFEST.*|CURRENT|.*\\.(sst|log)))"))
            .toList();
    return few.get(random.nextInt(few.size()));
  }

  private static String damage(Path file, SplittableRandom random) throws IOException {
    byte[] bytes = Files.readAllBytes(file);
    // Only the user can keep a second copy of the key.
    int how = file.endsWith("key") ? 2 : bytes.length == 0 ? 0 : random.nextInt(8);
    if (how == 0) {
      Files.delete(file);
      return "the loss";
    }
    int at = random.nextInt(bytes.length);
    bytes[at] ^= (byte) random.nextInt(1, 256);
    Files.write(file, how == 1 ? Arrays.copyOf(bytes, at) : bytes);
    return (how == 1 ? "a cut at " : "a changed byte at ") + at;
  }

  private static void copy(Path from, Path to) throws IOException {
    try (Stream<Path> paths = Files.walk(from)) {
      for (Path path : paths.toList()) {
        Files.copy(path, to.resolve(from.relativize(path)));
      }
    }
  }

  private static void delete(Path directory) throws IOException {
    try (Stream<Path> paths = Files.walk(directory)) {
      for (Path path : paths.sorted(Comparator.reverseOrder()).toList()) {
        Files.delete(path);
      }
    }
  }
}
