package io.tiersift.engine.internal.catalog;

import io.tiersift.engine.Store;
import io.tiersift.engine.internal.kv.KeyValueStore;
import io.tiersift.engine.internal.task.IoConsumer;
import io.tiersift.format.ByteReader;
import io.tiersift.format.Reference;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** The catalog at one instant. For one thread, and one scan at a time. */
public final class Snapshot implements AutoCloseable {
  private final KeyValueStore.Cursor cursor;

  Snapshot(KeyValueStore.Cursor cursor) {
    this.cursor = cursor;
  }

  /** Visits the objects whose chunks a tier must keep. */
  public void forEachObjectIn(String tier, IoConsumer<ObjectRecord> visitor) throws IOException {
    cursor.seek(Keys.object(""));
    while (cursor.next()) {
      ObjectRecord object = object();
      if (object.occupies(tier)) {
        visitor.accept(object);
      }
    }
  }

  /** Visits the root of each object and of each part of an open upload that a tier must keep. */
  public void forEachRootIn(String tier, IoConsumer<Reference> visitor) throws IOException {
    forEachObjectIn(tier, object -> visitor.accept(object.root()));
    forEachPartIn(tier, visitor);
  }

  public void forEachPartIn(String tier, IoConsumer<Reference> visitor) throws IOException {
    if (tier.equals(Store.ACTIVE_TIER)) {
      forEach(Keys.parts(""), (_, value) -> visitor.accept(Reference.read(value)));
    }
  }

  public RootLog.@Nullable Span rootSpan(String tier) throws IOException {
    cursor.seek(Keys.rootSpan(tier));
    return cursor.next() ? RootLog.Span.read(value()) : null;
  }

  public List<RootLog.Entry> loggedRoots(String tier, long from, long to) throws IOException {
    List<RootLog.Entry> entries = new ArrayList<>();
    cursor.seek(Keys.roots(tier), Keys.numbered(Keys.roots(tier), from));
    while (cursor.next() && Keys.numberOf(cursor.key()) < to) {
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

  List<ObjectRecord> objects(String prefix, String after, int limit) throws IOException {
    List<ObjectRecord> page = new ArrayList<>();
    // The least key after a name is that name and a zero byte.
    cursor.seek(Keys.object(prefix), Keys.object(after + '\0'));
    while (page.size() < limit && cursor.next()) {
      page.add(object());
    }
    return page;
  }

  /** Returns a tier's containers numbered above {@code after}, oldest first. */
  public List<ContainerRecord> containers(String tier, long after) throws IOException {
    return containers(tier, after, Integer.MAX_VALUE);
  }

  List<ContainerRecord> containers(String tier, long after, int limit) throws IOException {
    List<ContainerRecord> containers = new ArrayList<>();
    cursor.seek(Keys.containers(tier), Keys.numbered(Keys.containers(tier), after + 1));
    while (containers.size() < limit && cursor.next()) {
      containers.add(ContainerRecord.readListed(value()));
    }
    return containers;
  }

  List<UnitRecord> units() throws IOException {
    List<UnitRecord> units = new ArrayList<>();
    cursor.seek(Keys.unit(""));
    while (cursor.next()) {
      units.add(UnitRecord.read(value()));
    }
    return units;
  }

  public List<JournalEntry> locks() throws IOException {
    List<JournalEntry> locks = new ArrayList<>();
    cursor.seek(Keys.bucket(""));
    while (cursor.next()) {
      long millis = Buckets.lockMillisOf(value());
      if (millis > 0) {
        locks.add(new JournalEntry.BucketLocked(Keys.textOf(cursor.key()), millis));
      }
    }
    return locks;
  }

  /** Visits what a unit's bucket has not been told, and returns the last sequence number or -1. */
  public long forEachUntold(String unit, IoConsumer<JournalEntry> visitor) throws IOException {
    long last = -1;
    cursor.seek(Keys.outbox(unit));
    while (cursor.next()) {
      visitor.accept(JournalEntry.read(value()));
      last = Keys.numberOf(cursor.key());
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
    return ObjectRecord.read(Keys.textOf(cursor.key()), value());
  }

  private ByteReader value() throws IOException {
    return Catalog.reader(cursor.value());
  }

  @Override
  public void close() {
    cursor.close();
  }
}
