package io.tiersift.engine.internal.catalog;

import io.tiersift.engine.StoreException;
import io.tiersift.engine.internal.env.Failures;
import io.tiersift.format.journal.ContainerRecord;
import java.io.IOException;
import java.util.Map;
import java.util.TreeMap;

/**
 * Notes how much garbage a mark has found in each data container. A tier's {@link Totals} add up
 * the notes of its listed containers, so its figures are known between marks. Nothing is deleted
 * because of a note. For one thread.
 */
public final class GarbageNotes {
  private final Catalog catalog;
  private final String tier;
  private final Map<Long, Totals> changed = new TreeMap<>();

  public GarbageNotes(Catalog catalog, String tier) {
    this.catalog = catalog;
    this.tier = tier;
  }

  /** Notes one container's garbage. It is stored with the next {@link #flush} at the latest. */
  public void note(
      ContainerRecord container, long deadBytes, long strandedBytes, long livePlainBytes)
      throws IOException {
    Totals garbage =
        Totals.ZERO
            .plus(Totals.Figure.DEAD_BYTES, deadBytes)
            .plus(Totals.Figure.STRANDED_BYTES, strandedBytes)
            .plus(Totals.Figure.DEAD_PLAIN_BYTES, container.plainBytes() - livePlainBytes);
    if (!garbage.equals(
        Totals.read(
            catalog.get(CatalogKeys.numbered(CatalogKeys.garbage(tier), container.number()))))) {
      changed.put(container.number(), garbage);
    }
    if (changed.size() >= catalog.recordsPerPage()) {
      flush();
    }
  }

  /**
   * Stores the notes. On a full disk it drops them, and leaves the reserve to those who free space.
   */
  public void flush() throws IOException {
    try {
      if (!changed.isEmpty()) {
        catalog.reserve().admitData(0);
        catalog.change(this::store);
      }
    } catch (IOException e) {
      if (Failures.kindOf(e) != StoreException.Kind.FULL) {
        throw e;
      }
    } finally {
      changed.clear();
    }
  }

  private void store(Catalog.Transaction transaction) throws IOException {
    ContainerList listed = new ContainerList(catalog, tier);
    for (Map.Entry<Long, Totals> note : changed.entrySet()) {
      if (transaction.derived().areBuilt() && listed.find(note.getKey()) != null) {
        transaction.derived().setGarbage(tier, note.getKey(), note.getValue());
      }
    }
  }
}
