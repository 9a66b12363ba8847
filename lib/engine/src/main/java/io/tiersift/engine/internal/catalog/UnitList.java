package io.tiersift.engine.internal.catalog;

import io.tiersift.api.engine.Names;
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

  /** Returns a unit in any state. */
  public @Nullable UnitRecord find(String name) throws IOException {
    ByteReader value = catalog.get(CatalogKeys.unit(name));
    return value == null ? null : UnitRecord.read(value);
  }

  /** Returns the whole units. */
  public List<UnitRecord> all() throws IOException {
    return inAnyState().stream().filter(UnitRecord::isWhole).toList();
  }

  public List<UnitRecord> inAnyState() throws IOException {
    try (CatalogSnapshot snapshot = catalog.snapshot()) {
      return snapshot.units();
    }
  }

  /** Returns a sentence for each unit whose recovery has not ended. */
  public List<String> unfinishedRecoveries() throws IOException {
    List<String> sentences = new ArrayList<>();
    for (UnitRecord unit : inAnyState()) {
      if (unit.state() == UnitRecord.State.PARTLY_RECOVERED) {
        sentences.add("unit " + unit.name() + " " + whyNotWritable(unit.name()));
      }
    }
    return sentences;
  }

  boolean isWritable(String name) throws IOException {
    UnitRecord unit = getInAnyState(name);
    return unit.isWhole() && !unit.readOnly();
  }

  String whyNotWritable(String name) throws IOException {
    return switch (getInAnyState(name).state()) {
      case WHOLE -> "was recovered read-only";
      case PARTLY_RECOVERED ->
          "is only partly recovered; run recover again to finish that, or cloud rm to give it up";
      case PARTLY_REMOVED -> "is partly removed; run cloud rm again";
    };
  }

  /** Adds a unit whose bucket has a head with this token. */
  public void add(UnitRecord unit, long headToken) throws IOException {
    catalog.change(transaction -> add(transaction, unit, headToken));
  }

  void add(Catalog.Transaction transaction, UnitRecord unit, long headToken) throws IOException {
    put(transaction, unit);
    JournalOutbox.putTokens(transaction, unit.name(), List.of(headToken));
    try (CatalogSnapshot now = catalog.snapshot()) {
      now.bucketSettings().forEach(entry -> transaction.queueForJournal(unit.name(), entry));
    }
  }

  public void update(UnitRecord unit) throws IOException {
    catalog.change(transaction -> put(transaction, unit));
  }

  static void put(Catalog.Transaction transaction, UnitRecord unit) {
    transaction.put(CatalogKeys.unit(unit.name()), unit.write(new ByteWriter()));
  }

  /** Returns a unit, or throws unless it is whole. */
  public UnitRecord get(String name) throws IOException {
    UnitRecord unit = getInAnyState(name);
    if (!unit.isWhole()) {
      throw new StoreException(
          StoreException.Kind.UNAVAILABLE, "unit " + name + " " + whyNotWritable(name));
    }
    return unit;
  }

  public UnitRecord getInAnyState(String name) throws IOException {
    UnitRecord unit = find(name);
    if (unit == null) {
      throw new StoreException(
          StoreException.Kind.NOT_FOUND,
          "there is no unit named " + name + "; cloud ls lists them, cloud add makes one");
    }
    return unit;
  }

  /** Throws if a whole unit has this name. */
  public void requireFree(String name) throws IOException {
    Names.requireUnitName(name);
    UnitRecord existing = find(name);
    if (existing != null && existing.isWhole()) {
      throw new StoreException(
          StoreException.Kind.CONFLICT,
          "unit " + name + " already exists at " + existing.url() + "; choose another name");
    }
  }
}
