package io.tiersift.engine.internal.catalog;

import io.tiersift.format.ByteReader;
import io.tiersift.format.ByteWriter;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;

/**
 * The local side of a unit's journal: the entries that its bucket has not been told, and the tokens
 * of the heads that this store may have left there.
 */
public final class Outbox {
  private static final int DELETIONS_PER_TRANSACTION = 10_000;

  private final Catalog catalog;
  private final String unit;

  public Outbox(Catalog catalog, String unit) {
    this.catalog = catalog;
    this.unit = unit;
  }

  public List<Long> headTokens() throws IOException {
    List<Long> tokens = new ArrayList<>();
    ByteReader value = catalog.get(Keys.headTokens(unit));
    while (value != null && value.hasMore()) {
      tokens.add(value.int64());
    }
    return tokens;
  }

  public void setHeadTokens(List<Long> tokens) throws IOException {
    catalog.change(transaction -> putTokens(transaction, unit, tokens));
  }

  /** Forgets the entries up to a sequence number, oldest first. */
  public void dropThrough(long sequence) throws IOException {
    while (true) {
      List<byte[]> told;
      try (Snapshot snapshot = catalog.snapshot()) {
        told = snapshot.keys(Keys.outbox(unit), DELETIONS_PER_TRANSACTION);
      }
      told.removeIf(key -> Keys.numberOf(key) > sequence);
      if (told.isEmpty()) {
        return;
      }
      catalog.change(transaction -> told.forEach(transaction::delete));
    }
  }

  static void putTokens(Catalog.Transaction transaction, String unit, List<Long> tokens) {
    ByteWriter value = new ByteWriter();
    tokens.forEach(value::int64);
    transaction.put(Keys.headTokens(unit), value);
  }
}
