package io.tiersift.engine.internal.catalog;

import io.tiersift.api.engine.Names;
import io.tiersift.engine.internal.env.Changes;
import io.tiersift.engine.internal.env.KeyValueStore;
import io.tiersift.format.ByteWriter;
import io.tiersift.format.journal.ContainerRecord;
import io.tiersift.format.journal.JournalEntry;
import io.tiersift.format.journal.ObjectContent;
import io.tiersift.format.version.BucketSettings;
import io.tiersift.io.task.IoConsumer;
import java.io.Closeable;
import java.io.IOException;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;

/**
 * The names, containers and buckets' settings that result from replaying a unit's journal. They are
 * kept in a scratch database, so their number is not limited by memory. For one thread.
 */
public final class StagedUnit implements Closeable {
  private static final String TIER = "staged";

  private final KeyValueStore.Factory maps;
  private final Path directory;
  private final KeyValueStore map;
  private final Map<String, BucketSettings> buckets = new TreeMap<>();

  /** Starts empty, whatever an earlier run has left in the directory. */
  public StagedUnit(KeyValueStore.Factory maps, Path directory) throws IOException {
    this.maps = maps;
    this.directory = directory;
    maps.destroy(directory);
    map = maps.open(directory, KeyValueStore.Role.CATALOG, true);
  }

  /** Applies the next entries of the journal. */
  public void apply(List<JournalEntry> entries) throws IOException {
    Changes changes = new Changes();
    for (JournalEntry entry : entries) {
      switch (entry) {
        case JournalEntry.ObjectPut(String name, ObjectContent content) -> {
          ByteWriter value = new ByteWriter();
          content.write(value);
          changes.put(CatalogKeys.object(name), value.toBytes());
        }
        case JournalEntry.ObjectRemoved(String name) -> changes.delete(CatalogKeys.object(name));
        case JournalEntry.ContainerPut(ContainerRecord container) ->
            changes.put(containerKey(container.number()), container.writeCatalogForm().toBytes());
        case JournalEntry.ContainerRemoved(long number) -> changes.delete(containerKey(number));
        case JournalEntry.BucketPut(String bucket, BucketSettings settings) ->
            buckets.compute(
                bucket, (_, _) -> settings.equals(BucketSettings.PLAIN) ? null : settings);
      }
    }
    map.write(changes);
  }

  /** Visits the containers in pages, oldest first. */
  public void forEachPageOfContainers(int pageSize, IoConsumer<List<ContainerRecord>> visitor)
      throws IOException {
    try (CatalogSnapshot now = view()) {
      for (List<ContainerRecord> page = now.containers(TIER, 0, pageSize);
          !page.isEmpty();
          page = now.containers(TIER, page.getLast().number(), pageSize)) {
        visitor.accept(page);
      }
    }
  }

  public boolean hasContainer(ContainerRecord container) throws IOException {
    return Arrays.equals(
        map.get(containerKey(container.number())), container.writeCatalogForm().toBytes());
  }

  /** Visits the objects in pages, as records of the given tier. */
  void forEachPageOfObjects(String tier, int pageSize, IoConsumer<List<ObjectRecord>> visitor)
      throws IOException {
    forEachPage(CatalogKeys.object(""), tier, pageSize, visitor);
  }

  void forEachPageOfOldVersions(String tier, int pageSize, IoConsumer<List<ObjectRecord>> visitor)
      throws IOException {
    forEachPage(CatalogKeys.object(EntryNames.historyUnder("")), tier, pageSize, visitor);
  }

  private void forEachPage(
      byte[] prefix, String tier, int pageSize, IoConsumer<List<ObjectRecord>> visitor)
      throws IOException {
    CatalogSnapshot.Parser<ObjectRecord> parser =
        (key, value) ->
            ObjectRecord.inUnit(CatalogKeys.textOf(key), ObjectContent.read(value), tier);
    try (CatalogSnapshot now = view()) {
      for (List<ObjectRecord> page = now.page(prefix, prefix, pageSize, parser);
          !page.isEmpty();
          page =
              now.page(
                  prefix,
                  CatalogKeys.after(CatalogKeys.object(page.getLast().entry())),
                  pageSize,
                  parser)) {
        visitor.accept(page);
      }
    }
  }

  /** Counts the objects of each bucket. */
  public Map<String, Long> objectsByBucket() throws IOException {
    Map<String, Long> objects = new TreeMap<>();
    try (CatalogSnapshot now = view()) {
      now.forEach(
          CatalogKeys.object(""),
          (key, _) ->
              objects.merge(
                  Names.bucketOf(EntryNames.objectOf(CatalogKeys.textOf(key))), 1L, Long::sum));
    }
    return objects;
  }

  boolean hasOldVersions() throws IOException {
    try (CatalogSnapshot now = view()) {
      return !now.keys(CatalogKeys.object(EntryNames.historyUnder("")), 1).isEmpty();
    }
  }

  boolean hasObject(String entry) throws IOException {
    return map.get(CatalogKeys.object(entry)) != null;
  }

  /** Returns the settings that are not the plain ones, by bucket. */
  Map<String, BucketSettings> buckets() {
    return buckets;
  }

  private CatalogSnapshot view() throws IOException {
    return new CatalogSnapshot(map.cursor(), false);
  }

  private static byte[] containerKey(long number) {
    return CatalogKeys.numbered(CatalogKeys.containers(TIER), number);
  }

  /** Deletes the database. */
  @Override
  public void close() throws IOException {
    map.close();
    maps.destroy(directory);
  }
}
