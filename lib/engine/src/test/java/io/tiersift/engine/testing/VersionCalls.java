package io.tiersift.engine.testing;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.tiersift.api.engine.BackupStore;
import io.tiersift.api.engine.BucketChange;
import io.tiersift.api.engine.StoreFacade;
import io.tiersift.api.engine.VersionInfo;
import io.tiersift.engine.MoveOptions;
import io.tiersift.engine.Progress;
import io.tiersift.engine.Store;
import io.tiersift.format.version.Versioning;
import java.io.IOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;

/** Shorthand for buckets with versions. */
public final class VersionCalls {
  private VersionCalls() {}

  /** Creates a bucket with versioning, and with protection unless that is for zero days. */
  public static void keepVersions(BackupStore store, String bucket, int protectedDays)
      throws IOException {
    store.buckets().create(bucket);
    store
        .buckets()
        .change(bucket, new BucketChange(Versioning.ENABLED, Duration.ofDays(protectedDays)));
  }

  public static void write(Store store, String name, String text) throws IOException {
    StoreCalls.put(store, name, text.getBytes(UTF_8));
  }

  public static void moveWithVersions(Store store, String tier, String name) throws IOException {
    store.move(List.of(name), MoveOptions.to(tier).withOldVersions(true), Progress.NONE);
  }

  /**
   * Returns each version as its name and its text, with a star for the latest and a dash for a
   * marker.
   */
  public static List<String> versions(StoreFacade store) throws IOException {
    List<String> lines = new ArrayList<>();
    for (VersionInfo version : store.versions().list("", "", null)) {
      String text =
          version.deleteMarker()
              ? "-"
              : new String(
                  StoreCalls.get(store.readingVersion(version.id()), version.name()), UTF_8);
      lines.add(version.name() + " " + text + (version.latest() ? "*" : ""));
    }
    return lines;
  }
}
