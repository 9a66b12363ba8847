package io.tiersift.engine.internal.catalog;

import io.tiersift.engine.Store;
import io.tiersift.engine.StoreException;
import io.tiersift.format.ByteReader;
import io.tiersift.format.ByteWriter;
import io.tiersift.format.Reference;
import java.io.IOException;
import java.time.InstantSource;
import java.util.ArrayList;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.function.UnaryOperator;
import org.jspecify.annotations.Nullable;

/** The names of all objects, across tiers. Each change is atomic and durable. */
public final class Namespace {
  private final Catalog catalog;
  private final InstantSource clock;

  public Namespace(Catalog catalog, InstantSource clock) {
    this.catalog = catalog;
    this.clock = clock;
  }

  public @Nullable ObjectRecord find(String name) throws IOException {
    ByteReader value = catalog.get(Keys.object(name));
    return value == null ? null : ObjectRecord.read(name, value);
  }

  public ObjectRecord get(String name) throws IOException {
    Names.requireObjectName(name);
    ObjectRecord object = find(name);
    if (object == null) {
      throw new StoreException(
          StoreException.Kind.NOT_FOUND, "there is no object named " + name + "; ls lists them");
    }
    return object;
  }

  /** Names trees of the active tier. Their chunks must be durable, and held until this returns. */
  public List<ObjectRecord> put(Map<String, Reference> roots) throws IOException {
    return catalog.transact(
        transaction -> {
          List<ObjectRecord> objects = new ArrayList<>();
          for (Map.Entry<String, Reference> root : roots.entrySet()) {
            objects.add(create(transaction, root.getKey(), root.getValue(), Store.ACTIVE_TIER));
          }
          return objects;
        });
  }

  /**
   * Needs no hold: a clean sees either the source's name or the copy's, since both are one step.
   */
  public ObjectRecord copy(String from, String to) throws IOException {
    Names.requireObjectName(to);
    return catalog.transact(
        transaction -> {
          ObjectRecord source = get(from);
          return from.equals(to) ? source : create(transaction, to, source.root(), source.tier());
        });
  }

  public void remove(Collection<String> names) throws IOException {
    catalog.change(
        transaction -> {
          for (String name : names) {
            write(transaction, name, get(name), null);
          }
        });
  }

  /** Changes those of these objects that are still as given, and returns their new records. */
  public List<ObjectRecord> replaceUnchanged(
      List<ObjectRecord> expected, UnaryOperator<ObjectRecord> change) throws IOException {
    return catalog.transact(
        transaction -> {
          List<ObjectRecord> replaced = new ArrayList<>();
          for (ObjectRecord object : expected) {
            if (object.equals(find(object.name()))) {
              replaced.add(change.apply(object));
              write(transaction, object.name(), object, replaced.getLast());
            }
          }
          return replaced;
        });
  }

  private ObjectRecord create(
      Catalog.Transaction transaction, String name, Reference root, String tier)
      throws IOException {
    long now = clock.millis();
    byte[] bucket = Keys.bucket(Names.bucketOf(name));
    if (catalog.get(bucket) == null) {
      transaction.put(bucket, new ByteWriter().int64(now));
    }
    ObjectRecord object = new ObjectRecord(name, new Content(root, now), tier, null);
    write(transaction, name, find(name), object);
    return object;
  }

  private static void write(
      Catalog.Transaction transaction,
      String name,
      @Nullable ObjectRecord before,
      @Nullable ObjectRecord after) {
    if (before != null) {
      for (String tier : before.tiers()) {
        if (after == null || !after.occupies(tier)) {
          transaction.tell(tier, new JournalEntry.ObjectRemoved(name));
        }
      }
    }
    if (after == null) {
      transaction.delete(Keys.object(name));
      return;
    }
    transaction.put(Keys.object(name), after.write(new ByteWriter()));
    for (String tier : after.tiers()) {
      if (before == null || !before.occupies(tier) || !before.content().equals(after.content())) {
        transaction.tell(tier, new JournalEntry.ObjectPut(name, after.content()));
      }
    }
  }
}
