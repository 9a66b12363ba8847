package io.tiersift.engine.internal.catalog;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;

import io.tiersift.engine.Store;
import io.tiersift.engine.StoreException;
import io.tiersift.engine.internal.catalog.log.LoggedMap;
import io.tiersift.engine.internal.env.Changes;
import io.tiersift.engine.internal.env.KeyValueStore;
import io.tiersift.format.ByteReader;
import io.tiersift.format.FormatException;
import io.tiersift.format.Reference;
import io.tiersift.format.journal.ContainerRecord;
import io.tiersift.format.journal.JournalEntry;
import io.tiersift.format.version.BucketSettings;
import io.tiersift.io.task.IoConsumer;
import java.io.IOException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/** A read-only view of the catalog at one instant. It is for one thread, and one scan at a time. */
public final class CatalogSnapshot implements Entries, AutoCloseable {
  private static final int NAMES_PER_LOOKUP = 1024;

  private final KeyValueStore.Cursor cursor;

  private final boolean isOfCompleteCatalog;

  CatalogSnapshot(KeyValueStore.Cursor cursor, boolean isOfCompleteCatalog) {
    this.cursor = cursor;
    this.isOfCompleteCatalog = isOfCompleteCatalog;
  }

  /** Whether this view's {@link DerivedRecords} are whole, and can be trusted. */
  boolean hasDerivedRecords() throws IOException {
    ByteReader progress = get(CatalogKeys.DERIVED_THROUGH);
    return isOfCompleteCatalog
        && progress != null
        && Arrays.equals(progress.bytes(), DerivedRecords.ALL_KEYS);
  }

  void requireDerivedRecords() throws IOException {
    if (!hasDerivedRecords()) {
      throw new StoreException(
          StoreException.Kind.BUSY, "the catalog's indexes are being built anew; try again");
    }
  }

  static FormatException wrongIndex(String how) {
    return FormatException.corrupt("the catalog", how);
  }

  public Totals totalsOf(String tier) throws IOException {
    if (hasDerivedRecords()) {
      return Totals.read(get(CatalogKeys.tierTotals(tier)));
    }
    AtomicReference<Totals> sum = new AtomicReference<>(Totals.ZERO);
    forEachContainer(tier, container -> sum.accumulateAndGet(Totals.of(container), Totals::plus));
    forEachObjectIn(tier, object -> sum.accumulateAndGet(Totals.of(object, tier), Totals::plus));
    return requireNonNull(sum.get());
  }

  Totals totalsOfBucket(String bucket) throws IOException {
    if (hasDerivedRecords()) {
      return Totals.read(get(CatalogKeys.bucketTotals(bucket)));
    }
    AtomicReference<Totals> sum = new AtomicReference<>(Totals.ZERO);
    for (String start : List.of(bucket + "/", EntryNames.historyUnder(bucket + "/"))) {
      forEachEntryUnder(start, object -> sum.accumulateAndGet(Totals.of(object), Totals::plus));
    }
    return requireNonNull(sum.get());
  }

  /** Returns how many objects the first buckets have, or nothing while that would take a scan. */
  public Map<String, Long> objectsByBucket(int maxBuckets) throws IOException {
    Map<String, Long> objects = new TreeMap<>();
    if (hasDerivedRecords()) {
      cursor.seek(CatalogKeys.bucketTotals(""));
      while (objects.size() < maxBuckets && cursor.next()) {
        objects.put(
            CatalogKeys.textOf(cursor.key()), Totals.read(value()).get(Totals.Figure.OBJECTS));
      }
    }
    return objects;
  }

  /** Visits all keys and values, in pages of about {@code pageBytes}. */
  public void forEachPageOfEntries(int pageBytes, IoConsumer<Changes> visitor) throws IOException {
    cursor.seek(new byte[0], LoggedMap.leastKey());
    Changes page = new Changes();
    while (cursor.next()) {
      if (page.sizeBytes() >= pageBytes) {
        visitor.accept(page);
        page = new Changes();
      }
      page.put(cursor.key(), cursor.value());
    }
    visitor.accept(page);
  }

  /** Visits the records whose {@link EntryNames} start in one way. */
  void forEachEntryUnder(String start, IoConsumer<ObjectRecord> visitor) throws IOException {
    cursor.seek(CatalogKeys.object(start));
    while (cursor.next()) {
      visitor.accept(object());
    }
  }

  /**
   * Visits the versions whose chunks a tier must keep, current and old, in the order of their
   * entries.
   */
  public void forEachObjectIn(String tier, IoConsumer<ObjectRecord> visitor) throws IOException {
    long visited = 0;
    for (List<ObjectRecord> page = objectsIn(tier, "", NAMES_PER_LOOKUP);
        !page.isEmpty();
        page = objectsIn(tier, page.getLast().entry(), NAMES_PER_LOOKUP)) {
      visited += page.size();
      for (ObjectRecord object : page) {
        visitor.accept(object);
      }
    }
    // A mark would take the chunks of an object that the index lacks for dead.
    if (hasDerivedRecords() && visited != totalsOf(tier).occupants()) {
      throw wrongIndex("the index of " + tier + " does not agree with its totals");
    }
  }

  /** Returns the next versions after an entry whose chunks a tier must keep. */
  List<ObjectRecord> objectsIn(String tier, String after, int limit) throws IOException {
    List<ObjectRecord> page = new ArrayList<>();
    if (!hasDerivedRecords()) {
      cursor.seek(CatalogKeys.object(""), CatalogKeys.after(CatalogKeys.object(after)));
      while (page.size() < limit && cursor.next()) {
        ObjectRecord object = object();
        if (object.occupies(tier)) {
          page.add(object);
        }
      }
      return page;
    }
    byte[] prefix = CatalogKeys.objectInTier(tier, "");
    for (byte[] entry :
        keys(prefix, CatalogKeys.after(CatalogKeys.objectInTier(tier, after)), limit)) {
      byte[] key =
          CatalogKeys.object(new String(entry, prefix.length, entry.length - prefix.length, UTF_8));
      // Neighbours mostly share a tier, and a step costs far less than a search.
      boolean isNext = !page.isEmpty() && stepsTo(key);
      if (!isNext) {
        cursor.seek(CatalogKeys.object(""), key);
      }
      ObjectRecord object = isNext || stepsTo(key) ? object() : null;
      if (object == null || !object.occupies(tier)) {
        throw wrongIndex("the index of " + tier + " names an object that is not there");
      }
      page.add(object);
    }
    return page;
  }

  private boolean stepsTo(byte[] key) throws IOException {
    return cursor.next() && Arrays.equals(cursor.key(), key);
  }

  @Nullable ByteReader get(byte[] key) throws IOException {
    cursor.seek(key);
    return stepsTo(key) ? value() : null;
  }

  /** Turns a record into a value. */
  interface Parser<T> {
    T parse(byte[] key, ByteReader value) throws IOException;
  }

  /** Returns the next records with a prefix, from a key on. */
  <T> List<T> page(byte[] prefix, byte[] from, int limit, Parser<T> parser) throws IOException {
    List<T> page = new ArrayList<>();
    cursor.seek(prefix, from);
    while (page.size() < limit && cursor.next()) {
      page.add(parser.parse(cursor.key(), value()));
    }
    return page;
  }

  /** Visits the root of each object and of each part of an open upload that a tier must keep. */
  public void forEachRootIn(String tier, IoConsumer<Reference> visitor) throws IOException {
    forEachObjectIn(tier, object -> visitor.accept(object.root()));
    forEachPartIn(tier, visitor);
  }

  public void forEachPartIn(String tier, IoConsumer<Reference> visitor) throws IOException {
    if (tier.equals(Store.ACTIVE_TIER)) {
      forEach(CatalogKeys.parts(""), (_, value) -> visitor.accept(Reference.read(value)));
    }
  }

  public RootLog.@Nullable Span rootSpan(String tier) throws IOException {
    cursor.seek(CatalogKeys.rootSpan(tier));
    return cursor.next() ? RootLog.Span.read(value()) : null;
  }

  public List<RootLog.Entry> loggedRoots(String tier, long from, long to) throws IOException {
    List<RootLog.Entry> entries = new ArrayList<>();
    cursor.seek(CatalogKeys.roots(tier), CatalogKeys.numbered(CatalogKeys.roots(tier), from));
    while (cursor.next() && CatalogKeys.numberOf(cursor.key()) < to) {
      entries.add(RootLog.Entry.read(value()));
    }
    return entries;
  }

  /** Receives a record. */
  interface Visitor {
    void visit(byte[] key, ByteReader value) throws IOException;
  }

  void forEach(byte[] prefix, Visitor visitor) throws IOException {
    cursor.seek(prefix);
    while (cursor.next()) {
      visitor.visit(cursor.key(), value());
    }
  }

  @Override
  public @Nullable ObjectRecord at(String entry) throws IOException {
    ByteReader value = get(CatalogKeys.object(entry));
    return value == null ? null : ObjectRecord.read(entry, value);
  }

  @Override
  public @Nullable ObjectRecord newestInHistory(
      String name, long belowStamp, Predicate<ObjectRecord> test) throws IOException {
    cursor.seek(
        CatalogKeys.object(EntryNames.historyOf(name)),
        CatalogKeys.after(CatalogKeys.object(EntryNames.inHistory(name, belowStamp))));
    while (cursor.next()) {
      ObjectRecord old = object();
      if (test.test(old)) {
        return old;
      }
    }
    return null;
  }

  /** Returns the next current versions under a prefix, after a name. */
  List<ObjectRecord> objects(String prefix, String after, int limit) throws IOException {
    List<ObjectRecord> page = new ArrayList<>();
    cursor.seek(CatalogKeys.object(prefix), CatalogKeys.after(CatalogKeys.object(after)));
    while (page.size() < limit && cursor.next()) {
      ObjectRecord object = object();
      if (!object.version().isCurrent()) {
        break;
      }
      page.add(object);
    }
    return page;
  }

  /** Returns the next records whose entries start in one way, after an entry. */
  List<ObjectRecord> entries(String start, String after, int limit) throws IOException {
    return objects(CatalogKeys.object(start), CatalogKeys.after(CatalogKeys.object(after)), limit);
  }

  List<ObjectRecord> objects(byte[] prefix, byte[] from, int limit) throws IOException {
    return page(
        prefix, from, limit, (key, value) -> ObjectRecord.read(CatalogKeys.textOf(key), value));
  }

  /** Visits a tier's containers, oldest first. */
  public void forEachContainer(String tier, IoConsumer<ContainerRecord> visitor)
      throws IOException {
    forEach(
        CatalogKeys.containers(tier),
        (_, value) -> visitor.accept(ContainerRecord.readCatalogForm(value)));
  }

  /** Returns a tier's next containers numbered above {@code after}, oldest first. */
  public List<ContainerRecord> containers(String tier, long after, int limit) throws IOException {
    return containers(tier, after, Long.MAX_VALUE, limit);
  }

  List<ContainerRecord> containers(String tier, long after, long last, int limit)
      throws IOException {
    List<ContainerRecord> page = new ArrayList<>();
    cursor.seek(
        CatalogKeys.containers(tier),
        CatalogKeys.numbered(CatalogKeys.containers(tier), after + 1));
    while (page.size() < limit && cursor.next() && CatalogKeys.numberOf(cursor.key()) <= last) {
      page.add(ContainerRecord.readCatalogForm(value()));
    }
    return page;
  }

  List<UnitRecord> units() throws IOException {
    List<UnitRecord> units = new ArrayList<>();
    cursor.seek(CatalogKeys.unit(""));
    while (cursor.next()) {
      units.add(UnitRecord.read(value()));
    }
    return units;
  }

  /** Returns a journal entry for each bucket whose settings are not the plain ones. */
  public List<JournalEntry> bucketSettings() throws IOException {
    List<JournalEntry> entries = new ArrayList<>();
    cursor.seek(CatalogKeys.bucket(""));
    while (cursor.next()) {
      BucketSettings settings = BucketRecord.read(value()).settings();
      if (!settings.equals(BucketSettings.PLAIN)) {
        entries.add(new JournalEntry.BucketPut(CatalogKeys.textOf(cursor.key()), settings));
      }
    }
    return entries;
  }

  /**
   * Visits the journal entries that are not yet published in a unit's bucket. Returns the last
   * one's sequence number, or -1 if there are none.
   */
  public long forEachUnpublished(String unit, IoConsumer<JournalEntry> visitor) throws IOException {
    long last = -1;
    cursor.seek(CatalogKeys.outbox(unit));
    while (cursor.next()) {
      visitor.accept(JournalEntry.read(value()));
      last = CatalogKeys.numberOf(cursor.key());
    }
    return last;
  }

  List<byte[]> keys(byte[] prefix, int limit) throws IOException {
    return keys(prefix, prefix, limit);
  }

  List<byte[]> keys(byte[] prefix, byte[] from, int limit) throws IOException {
    List<byte[]> keys = new ArrayList<>();
    cursor.seek(prefix, from);
    while (keys.size() < limit && cursor.next()) {
      keys.add(cursor.key());
    }
    return keys;
  }

  private ObjectRecord object() throws IOException {
    return ObjectRecord.read(CatalogKeys.textOf(cursor.key()), value());
  }

  private ByteReader value() throws IOException {
    return Catalog.reader(cursor.value());
  }

  @Override
  public void close() {
    cursor.close();
  }
}
