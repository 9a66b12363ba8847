package io.tiersift.engine;

import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Arrays;
import java.util.List;
import java.util.SplittableRandom;

/**
 * A program that uses only what the first release's Java API had. {@code e2e/upgrade} compiles it
 * against that release, and runs it with this one.
 */
final class ApiProgram {
  private ApiProgram() {}

  /** Takes an empty folder to work in. */
  public static void main(String[] arguments) throws IOException {
    Path folder = Path.of(arguments[0]);
    String unit = folder.resolve("unit").toUri().toString();
    Path key = folder.resolve("key");
    byte[] content = new byte[1 << 20];
    new SplittableRandom(1).nextBytes(content);

    try (Store store = Stores.openOrCreate(folder.resolve("store"), key)) {
      try (ObjectWriter writer = store.create("backups/monday")) {
        writer.write(content);
        expect(writer.commit().object().sizeBytes() == content.length, "the stored size");
      }
      store.copy("backups/monday", "scratch/copy");
      store.lockBucket("backups", Duration.ofDays(30));
      store.addUnit("archive", unit);
      store.apply(
          List.of(
              Policy.move("backups/", Duration.ZERO, MoveOptions.to("archive")),
              Policy.expire("scratch/", Duration.ofDays(365))),
          Progress.NONE);
      expect(store.list("backups/", "", 10).getFirst().tier().equals("archive"), "the move");
      store.remove(List.of("scratch/copy"));
      CleanOptions all = CleanOptions.of(Store.ACTIVE_TIER).withAll(true);
      expect(store.clean(all, Progress.NONE).freedBytes() >= content.length, "the clean");
      expect(store.space(Progress.NONE).size() == 2, "the number of tiers");
      CheckOptions deep = CheckOptions.defaults().withReadData(true);
      expect(store.check(deep, Progress.NONE).isIntact(), "the check");
    }

    Path recovered = folder.resolve("recovered");
    Stores.recover(recovered, key, RecoverOptions.from(unit), Progress.NONE);
    try (Store store = Stores.open(recovered, key);
        ObjectReader reader = store.read("backups/monday")) {
      expect(Arrays.equals(reader.readAllBytes(), content), "the recovered content");
      expect(store.retentionLock("backups").toDays() == 30, "the recovered lock");
    }
  }

  private static void expect(boolean holds, String what) {
    if (!holds) {
      throw new AssertionError(what + " is wrong");
    }
  }
}
