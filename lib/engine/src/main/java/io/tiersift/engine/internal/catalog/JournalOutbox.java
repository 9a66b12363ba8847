package io.tiersift.engine.internal.catalog;

import io.tiersift.format.ByteReader;
import io.tiersift.format.ByteWriter;
import io.tiersift.format.journal.JournalEntry;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.atomic.AtomicBoolean;

/**
 * The local side of a unit's journal: the entries that are not yet published in its bucket, and the
 * tokens of the heads that this store may have left there.
 */
public final class JournalOutbox {

  private final Catalog catalog;
  private final String unit;

  public JournalOutbox(Catalog catalog, String unit) {
    this.catalog = catalog;
    this.unit = unit;
  }

  public List<Long> headTokens() throws IOException {
    List<Long> tokens = new ArrayList<>();
    ByteReader value = catalog.get(CatalogKeys.headTokens(unit));
    while (value != null && value.hasMore()) {
      tokens.add(value.int64());
    }
    return tokens;
  }

  public void setHeadTokens(List<Long> tokens) throws IOException {
    catalog.change(transaction -> putTokens(transaction, unit, tokens));
  }

  /** Whether the journal cannot be built on, so that only a snapshot may be published next. */
  public boolean isSnapshotDue() throws IOException {
    return catalog.get(CatalogKeys.snapshotDue(unit)) != null;
  }

  public void setSnapshotDue(boolean isDue) throws IOException {
    byte[] key = CatalogKeys.snapshotDue(unit);
    if (isDue != isSnapshotDue()) {
      catalog.change(
          transaction -> {
            if (isDue) {
              transaction.put(key, new ByteWriter());
            } else {
              transaction.delete(key);
            }
          });
    }
  }

  /**
   * Whether the catalog has unlisted a container that the head still names, as a clean that was
   * broken off leaves it.
   */
  public boolean hasRemovedContainers() throws IOException {
    AtomicBoolean found = new AtomicBoolean();
    try (CatalogSnapshot now = catalog.snapshot()) {
      now.forEachUnpublished(
          unit,
          entry -> found.compareAndSet(false, entry instanceof JournalEntry.ContainerRemoved));
    }
    return found.get();
  }

  /** Deletes the queued entries up to and including a sequence number, oldest first. */
  public void dropThrough(long sequence) throws IOException {
    byte[] prefix = CatalogKeys.outbox(unit);
    catalog.deleteInPages(prefix, prefix, key -> CatalogKeys.numberOf(key) <= sequence, () -> {});
  }

  static void requestSnapshot(Catalog.Transaction transaction, String unit) {
    transaction.put(CatalogKeys.snapshotDue(unit), new ByteWriter());
  }

  static void putTokens(Catalog.Transaction transaction, String unit, List<Long> tokens) {
    ByteWriter value = new ByteWriter();
    tokens.forEach(value::int64);
    transaction.put(CatalogKeys.headTokens(unit), value);
  }
}
