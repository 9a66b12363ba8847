package io.tiersift.engine.internal.catalog;

import io.tiersift.format.ByteReader;
import io.tiersift.format.ByteWriter;
import java.io.IOException;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** The store's cloud units. */
public final class UnitList {
  private final Catalog catalog;

  public UnitList(Catalog catalog) {
    this.catalog = catalog;
  }

  public @Nullable UnitRecord find(String name) throws IOException {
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
    catalog.change(
        transaction -> {
          transaction.put(Keys.unit(unit.name()), unit.write(new ByteWriter()));
          Outbox.putTokens(transaction, unit.name(), List.of(headToken));
        });
  }
}
