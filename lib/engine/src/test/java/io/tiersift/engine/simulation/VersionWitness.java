package io.tiersift.engine.simulation;

import static org.assertj.core.api.Assertions.assertThat;

import io.tiersift.api.engine.Engine;
import io.tiersift.api.engine.ListedVersion;
import io.tiersift.api.engine.ObjectId;
import io.tiersift.api.engine.VersionInfo;
import io.tiersift.engine.ObjectReader;
import io.tiersift.engine.StoreException;
import io.tiersift.engine.simulation.VersionModel.Entry;
import io.tiersift.engine.testing.StoreCalls;
import io.tiersift.format.version.BucketSettings;
import io.tiersift.format.version.ObjectLock;
import java.io.IOException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Set;

/** Compares the versions of an engine's bucket with a {@link VersionModel}. */
record VersionWitness(Engine engine) {
  static final String BUCKET = "b";

  /** Lists in small pages, so that they often end within a name. */
  List<VersionInfo> list() throws StoreException {
    List<VersionInfo> all = new ArrayList<>();
    while (true) {
      List<ListedVersion> page =
          all.isEmpty()
              ? engine.versions().list(BUCKET + "/", "", null, 3)
              : engine
                  .versions()
                  .list(BUCKET + "/", all.getLast().name(), all.getLast().version(), 3);
      if (page.isEmpty()) {
        return all;
      }
      page.forEach(version -> all.add(version.info()));
    }
  }

  /** Describes the engine's state. Ids that are not among the known ones count as new. */
  List<String> describe(Set<String> knownIds) throws StoreException {
    BucketSettings settings = engine.buckets().find(BUCKET).orElseThrow().settings();
    List<String> lines = new ArrayList<>();
    lines.add(
        line(
            settings.versioning(),
            settings.hasObjectLock(),
            settings.defaultRetention(),
            settings.protection()));
    for (VersionInfo version : list()) {
      ObjectLock lock = lockOf(version.id());
      lines.add(
          line(
              version.name(),
              knownIds.contains(version.version()) ? version.version() : VersionModel.NEW,
              version.latest(),
              version.deleteMarker() ? "marker" : version.sizeBytes(),
              version.modified(),
              lock.retention(),
              lock.isHeld()));
    }
    return lines;
  }

  static List<String> describe(VersionModel model) {
    List<String> lines = new ArrayList<>();
    lines.add(
        line(model.versioning, model.hasObjectLock, model.defaultRetention, model.protection));
    model.stacks.forEach(
        (name, stack) -> {
          for (int i = 0; i < stack.size(); i++) {
            Entry entry = stack.get(i);
            Object size = entry.content() == null ? "marker" : entry.content().length;
            lines.add(
                line(
                    name,
                    entry.id(),
                    i == 0,
                    size,
                    entry.written(),
                    entry.retention(),
                    entry.held()));
          }
        });
    return lines;
  }

  private static String line(Object... fields) {
    return Arrays.toString(fields);
  }

  ObjectLock lockOf(ObjectId version) throws StoreException {
    return engine
        .objects()
        .find(version)
        .map(found -> found.version().lock())
        .orElse(ObjectLock.NONE);
  }

  void assertReads(ObjectId version, byte[] content) throws IOException {
    try (ObjectReader reader = engine.objects().read(version, 0, Long.MAX_VALUE)) {
      StoreCalls.assertSame(reader.readAllBytes(), content);
    }
  }

  void assertHas(VersionModel model, Set<String> knownIds) throws IOException {
    assertThat(describe(knownIds)).isEqualTo(describe(model));
    for (Map.Entry<String, List<Entry>> stack : model.stacks.entrySet()) {
      for (Entry entry : stack.getValue()) {
        if (entry.content() != null) {
          assertReads(ObjectId.parse(stack.getKey()).withVersion(entry.id()), entry.content());
        }
      }
    }
    assertShows(BUCKET, model.visible());
  }

  /** A bucket has exactly these current objects, which are named as in the model's bucket. */
  void assertShows(String bucket, Map<String, byte[]> objects) throws IOException {
    assertThat(engine.objects().list(bucket + "/", "", 99))
        .extracting(object -> BUCKET + object.name().substring(bucket.length()))
        .containsExactlyElementsOf(objects.keySet());
    for (Map.Entry<String, byte[]> object : objects.entrySet()) {
      assertReads(new ObjectId(bucket, ObjectId.parse(object.getKey()).key()), object.getValue());
    }
  }
}
