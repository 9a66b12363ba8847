package io.tiersift.engine.internal.catalog;

import io.tiersift.engine.StoreException;
import io.tiersift.format.ByteReader;
import io.tiersift.format.ByteWriter;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** The store's cloud units. */
public final class UnitList {
  private final Catalog catalog;

  public UnitList(Catalog catalog) {
    this.catalog = catalog;
  }

  private @Nullable UnitRecord find(String name) throws IOException {
    ByteReader value = catalog.get(Keys.unit(name));
    return value == null ? null : UnitRecord.read(value);
  }

  public List<UnitRecord> all() throws IOException {
    try (Snapshot snapshot = catalog.snapshot()) {
      return snapshot.units();
    }
  }

  /** Adds a unit whose bucket has a head with this token. */
  public void add(UnitRecord unit, long headToken) throws IOException {
    catalog.change(transaction -> add(transaction, unit, headToken));
  }

  void add(Catalog.Transaction transaction, UnitRecord unit, long headToken) throws IOException {
    transaction.put(Keys.unit(unit.name()), unit.write(new ByteWriter()));
    Outbox.putTokens(transaction, unit.name(), List.of(headToken));
    try (Snapshot now = catalog.snapshot()) {
      now.locks().forEach(lock -> transaction.tell(unit.name(), lock));
    }
  }

  public UnitRecord get(String name) throws IOException {
    UnitRecord unit = find(name);
    if (unit == null) {
      throw new StoreException(
          StoreException.Kind.NOT_FOUND,
          "there is no unit named " + name + "; cloud ls lists them, cloud add makes one");
    }
    return unit;
  }

  public void requireFree(String name) throws IOException {
    Names.requireUnitName(name);
    UnitRecord existing = find(name);
    if (existing != null) {
      throw new StoreException(
          StoreException.Kind.CONFLICT,
          "unit " + name + " already exists at " + existing.url() + "; choose another name");
    }
  }

  /** Calls off the moves into a unit that were left unfinished. Throws if it holds an object. */
  public void vacate(String name) throws IOException {
    catalog.change(
        transaction -> {
          List<ObjectRecord> objects = objectsIn(name);
          List<ObjectRecord> held =
              objects.stream().filter(object -> object.tier().equals(name)).toList();
          if (!held.isEmpty()) {
            throw new StoreException(
                StoreException.Kind.CONFLICT,
                "unit %s still holds objects (%d, such as %s); recall, move or remove them first"
                    .formatted(name, held.size(), held.getFirst().name()));
          }
          objects.forEach(
              object ->
                  Namespace.write(
                      transaction, object.name(), object, object.arriving(object.tier())));
        });
  }

  /** Forgets all about a unit that is vacant, or is read-only and takes its names along. */
  public void remove(UnitRecord unit) throws IOException {
    String name = unit.name();
    catalog.change(
        transaction -> {
          for (ObjectRecord object : objectsIn(name)) {
            if (!unit.readOnly()) {
              throw new IllegalStateException("unit " + name + " is not vacant");
            }
            transaction.delete(Keys.object(object.name()));
            if (object.arrivingIn() != null) {
              transaction.tell(object.arrivingIn(), new JournalEntry.ObjectRemoved(object.name()));
              transaction.release(object.arrivingIn(), object.root());
            }
          }
          try (Snapshot now = catalog.snapshot()) {
            for (byte[] prefix :
                List.of(
                    Keys.containers(name),
                    Keys.damagedContainers(name),
                    Keys.outbox(name),
                    Keys.uploads(name),
                    Keys.roots(name))) {
              now.keys(prefix, Integer.MAX_VALUE).forEach(transaction::delete);
            }
          }
          List.of(
                  Keys.unit(name),
                  Keys.headTokens(name),
                  Keys.damagedObjects(name),
                  Keys.untoldMend(name),
                  Keys.lastContainerNumber(name),
                  Keys.rootSpan(name),
                  Keys.removals(name))
              .forEach(transaction::delete);
        });
  }

  private List<ObjectRecord> objectsIn(String name) throws IOException {
    List<ObjectRecord> objects = new ArrayList<>();
    try (Snapshot now = catalog.snapshot()) {
      now.forEachObjectIn(name, objects::add);
    }
    return objects;
  }
}
