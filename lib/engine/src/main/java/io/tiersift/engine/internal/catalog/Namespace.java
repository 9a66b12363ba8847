package io.tiersift.engine.internal.catalog;

import io.tiersift.cloud.task.IoSupplier;
import io.tiersift.engine.ObjectInfo;
import io.tiersift.engine.Store;
import io.tiersift.engine.StoreException;
import io.tiersift.engine.server.ServedStore;
import io.tiersift.format.ByteReader;
import io.tiersift.format.ByteWriter;
import io.tiersift.format.Reference;
import java.io.IOException;
import java.time.Instant;
import java.time.InstantSource;
import java.util.ArrayList;
import java.util.Collection;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Predicate;
import java.util.function.UnaryOperator;
import org.jspecify.annotations.Nullable;

/** The names of all objects, across tiers. Each change is atomic and durable. */
public final class Namespace {
  private final Catalog catalog;
  private final InstantSource clock;
  private final Buckets buckets;
  private final UnitList units;

  /** The objects that were removed, and how many a lock kept. */
  public record Expiry(List<String> removed, int locked) {}

  /** A tree of the active tier that is to get a name. */
  public record Arrival(String name, Reference root, ServedStore.Naming naming) {}

  public Namespace(Catalog catalog, InstantSource clock) {
    this.catalog = catalog;
    this.clock = clock;
    buckets = new Buckets(catalog, clock);
    units = new UnitList(catalog);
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

  public boolean isCurrent(ObjectRecord object) throws IOException {
    return object.equals(find(object.name()));
  }

  public List<ObjectRecord> list(String prefix, String after, int limit) throws IOException {
    try (Snapshot now = catalog.snapshot()) {
      return now.objects(prefix, after, limit);
    }
  }

  /**
   * Finds objects by name. A name that ends in a slash is a prefix, and with {@code anyPrefix} so
   * is one that no object has. Throws for one that matches nothing.
   */
  public List<ObjectRecord> select(List<String> names, boolean anyPrefix) throws IOException {
    Map<String, ObjectRecord> selected = new LinkedHashMap<>();
    for (String name : names) {
      boolean isPrefix = name.endsWith("/") || (anyPrefix && !name.isEmpty() && find(name) == null);
      List<ObjectRecord> matches =
          isPrefix ? list(name, "", Integer.MAX_VALUE) : List.of(get(name));
      if (matches.isEmpty()) {
        throw new StoreException(
            StoreException.Kind.NOT_FOUND,
            "there is no object named " + name + ", or starting so; ls lists them");
      }
      matches.forEach(object -> selected.putIfAbsent(object.name(), object));
    }
    return List.copyOf(selected.values());
  }

  /** Throws if an object has this name, and may not be removed or overwritten now. */
  public void requireChangeable(String name) throws IOException {
    ObjectRecord object = find(name);
    if (object != null) {
      // What the catalog has lost may be a lock.
      catalog.requireComplete(name + " was not removed or overwritten: ");
      requireWritable(object);
      Instant until = buckets.lockedUntil(object);
      if (until != null) {
        throw new StoreException(
            StoreException.Kind.LOCKED,
            name
                + " is under a retention lock, and cannot be removed or overwritten until "
                + until);
      }
    }
  }

  boolean mayChange(ObjectRecord object) throws IOException {
    return catalog.isComplete() && buckets.lockedUntil(object) == null && !isReadOnly(object);
  }

  private void requireWritable(ObjectRecord object) throws IOException {
    if (isReadOnly(object)) {
      throw new StoreException(
          StoreException.Kind.LOCKED,
          "%s is in unit %s, which was recovered read-only"
              .formatted(object.name(), object.tier()));
    }
  }

  private boolean isReadOnly(ObjectRecord object) throws IOException {
    return !object.tier().equals(Store.ACTIVE_TIER) && units.get(object.tier()).readOnly();
  }

  /**
   * Names trees, whose chunks must be durable and held until this returns. The names must differ.
   * Returns for each its record, or its refusal.
   */
  public List<IoSupplier<ObjectRecord>> putEach(List<Arrival> arrivals) throws IOException {
    return catalog.transact(
        transaction -> {
          List<IoSupplier<ObjectRecord>> outcomes = new ArrayList<>();
          for (Arrival arrival : arrivals) {
            try {
              ObjectRecord object =
                  create(
                      transaction,
                      arrival.name(),
                      arrival.root(),
                      Store.ACTIVE_TIER,
                      arrival.naming());
              outcomes.add(() -> object);
            } catch (StoreException refusal) {
              outcomes.add(
                  () -> {
                    throw refusal;
                  });
            }
          }
          return outcomes;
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
          requireWritable(source);
          return from.equals(to)
              ? source
              : create(
                  transaction,
                  to,
                  source.root(),
                  source.tier(),
                  new ServedStore.Naming(source.content().attributes(), _ -> true, true));
        });
  }

  /** The source may have changed tier since it was looked at, but nothing else. */
  public ObjectRecord copy(ServedStore.Entry expected, String to, ServedStore.Naming naming)
      throws IOException {
    Names.requireObjectName(to);
    return catalog.transact(
        transaction -> {
          ObjectRecord source = get(expected.info().name());
          requireWritable(source);
          if (!source.info().etag().equals(expected.info().etag())
              || !source.content().attributes().equals(expected.attributes())) {
            throw new StoreException(
                StoreException.Kind.CONFLICT, source.name() + " changed while it was being copied");
          }
          return create(transaction, to, source.root(), source.tier(), naming);
        });
  }

  public void annotate(String name, UnaryOperator<Map<String, String>> change) throws IOException {
    catalog.change(
        transaction -> {
          ObjectRecord before = get(name);
          requireWritable(before);
          Content content =
              new Content(
                  before.root(),
                  before.content().modifiedMillis(),
                  change.apply(before.content().attributes()));
          write(
              transaction,
              name,
              before,
              new ObjectRecord(
                  name, content, before.tier(), before.arrivingIn(), before.recalledMillis()));
        });
  }

  /** Returns why some objects stay. */
  public Map<String, StoreException> removeEach(Map<String, Predicate<ObjectInfo>> conditions)
      throws IOException {
    return catalog.transact(
        transaction -> {
          Map<String, StoreException> refusals = new HashMap<>();
          for (Map.Entry<String, Predicate<ObjectInfo>> wanted : conditions.entrySet()) {
            ObjectRecord object = find(wanted.getKey());
            try {
              if (object != null) {
                requireCondition(object.name(), wanted.getValue().test(object.info()));
                requireChangeable(object.name());
                write(transaction, object.name(), object, null);
              }
            } catch (StoreException refusal) {
              refusals.put(wanted.getKey(), refusal);
            }
          }
          return refusals;
        });
  }

  private static void requireCondition(String name, boolean holds) throws StoreException {
    if (!holds) {
      throw new StoreException(
          StoreException.Kind.CONDITION_FAILED,
          name + " is not as the request's condition demands");
    }
  }

  public void remove(Collection<String> names) throws IOException {
    catalog.change(
        transaction -> {
          for (String name : new LinkedHashSet<>(names)) {
            requireChangeable(name);
            write(transaction, name, get(name), null);
          }
        });
  }

  /** Removes those of these objects that are still as given, and may be removed. */
  public Expiry removeUnchanged(List<ObjectRecord> expected) throws IOException {
    return catalog.transact(
        transaction -> {
          List<String> removed = new ArrayList<>();
          int locked = 0;
          for (ObjectRecord object : new LinkedHashSet<>(expected)) {
            if (!mayChange(object)) {
              locked++;
            } else if (isCurrent(object)) {
              write(transaction, object.name(), object, null);
              removed.add(object.name());
            }
          }
          return new Expiry(removed, locked);
        });
  }

  /** Changes those of these objects that are still as given, and returns their new records. */
  public List<ObjectRecord> replaceUnchanged(
      List<ObjectRecord> expected, UnaryOperator<ObjectRecord> change) throws IOException {
    return catalog.transact(
        transaction -> {
          List<ObjectRecord> replaced = new ArrayList<>();
          for (ObjectRecord object : new LinkedHashSet<>(expected)) {
            if (isCurrent(object)) {
              replaced.add(change.apply(object));
              write(transaction, object.name(), object, replaced.getLast());
            }
          }
          return replaced;
        });
  }

  /** A refusal leaves the transaction as it was. */
  ObjectRecord create(
      Catalog.Transaction transaction,
      String name,
      Reference root,
      String tier,
      ServedStore.Naming naming)
      throws IOException {
    ObjectRecord before = find(name);
    requireCondition(
        name, naming.condition().test(Optional.ofNullable(before).map(ObjectRecord::info)));
    requireChangeable(name);
    if (naming.createsBucket()) {
      buckets.ensure(transaction, Names.bucketOf(name), 0);
    } else {
      buckets.require(Names.bucketOf(name));
    }
    ObjectRecord object =
        new ObjectRecord(name, new Content(root, clock.millis(), naming.attributes()), tier);
    write(transaction, name, before, object);
    return object;
  }

  static void write(
      Catalog.Transaction transaction,
      String name,
      @Nullable ObjectRecord before,
      @Nullable ObjectRecord after) {
    transaction.requireFirstChangeOf(name);
    if (before != null) {
      for (String tier : before.tiers()) {
        if (after == null || !after.occupies(tier)) {
          transaction.tell(tier, new JournalEntry.ObjectRemoved(name));
        }
        if (!hasRootIn(tier, after, before.root())) {
          transaction.release(tier, before.root());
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
      if (!hasRootIn(tier, before, after.root())) {
        transaction.retain(tier, after.root());
      }
    }
  }

  private static boolean hasRootIn(String tier, @Nullable ObjectRecord object, Reference root) {
    return object != null && object.occupies(tier) && object.root().equals(root);
  }
}
