package io.tiersift.engine.internal.catalog;

import io.tiersift.engine.Store;
import io.tiersift.format.ByteWriter;
import io.tiersift.format.journal.ContainerRecord;
import java.io.IOException;
import java.util.Arrays;
import java.util.Map;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;

/**
 * Keeps the {@link DerivedRecords} in step with one transaction. While they are being built, it
 * follows only the records that the build has passed.
 */
final class DerivedChanges {
  private final Catalog catalog;
  private final Catalog.Transaction transaction;
  private final Map<String, Totals> addedToTiers = new TreeMap<>();
  private final Map<String, Totals> addedToBuckets = new TreeMap<>();
  private byte[] through;
  private boolean hasAdvanced;

  /** Starts with the build's progress: the last key that it has passed. */
  DerivedChanges(Catalog catalog, Catalog.Transaction transaction, byte[] through) {
    this.catalog = catalog;
    this.transaction = transaction;
    this.through = through;
  }

  /** Records that the build has passed all keys up to this one. */
  void advanceTo(byte[] key) {
    through = key;
    hasAdvanced = true;
  }

  boolean hasAdvanced() {
    return hasAdvanced;
  }

  boolean areBuilt() {
    return Arrays.equals(through, DerivedRecords.ALL_KEYS);
  }

  private boolean covers(byte[] key) {
    return Arrays.compareUnsigned(key, through) <= 0;
  }

  void objectChanged(String entry, @Nullable ObjectRecord before, @Nullable ObjectRecord after) {
    if (!covers(CatalogKeys.object(entry))) {
      return;
    }
    if (before != null) {
      addedToBuckets.merge(before.id().bucket(), Totals.of(before).negated(), Totals::plus);
      for (String tier : before.tiers()) {
        addToTier(tier, Totals.of(before, tier).negated());
        if (after == null || !after.occupies(tier)) {
          transaction.delete(CatalogKeys.objectInTier(tier, entry));
        }
      }
    }
    if (after != null) {
      addedToBuckets.merge(after.id().bucket(), Totals.of(after), Totals::plus);
      for (String tier : after.tiers()) {
        addToTier(tier, Totals.of(after, tier));
        if (before == null || !before.occupies(tier)) {
          transaction.put(CatalogKeys.objectInTier(tier, entry), new ByteWriter());
        }
      }
    }
  }

  void containerChanged(
      String tier, long number, @Nullable ContainerRecord before, @Nullable ContainerRecord after)
      throws IOException {
    if (!covers(CatalogKeys.numbered(CatalogKeys.containers(tier), number))) {
      return;
    }
    if (before != null) {
      addToTier(tier, Totals.of(before).negated());
      transaction.delete(TableHolders.keyOf(tier, before));
      TableHolders.noteChange(transaction, tier, before);
    }
    if (after != null) {
      addToTier(tier, Totals.of(after));
      transaction.put(TableHolders.keyOf(tier, after), new ByteWriter());
      TableHolders.noteChange(transaction, tier, after);
    }
    if (before == null && after != null && tier.equals(Store.ACTIVE_TIER)) {
      // A repair lists files again that were unlisted for the loss of their tables.
      DeleteList.withdraw(transaction, tier, after.id());
    } else if (before != null && after == null) {
      setGarbage(tier, number, Totals.ZERO);
      DeleteList.add(
          transaction, tier, new DeleteList.Entry(before.id(), before.sizeBytes(), false));
    }
  }

  /** Replaces the note of a container's garbage. Call it at most once for each container. */
  void setGarbage(String tier, long container, Totals garbage) throws IOException {
    byte[] key = CatalogKeys.numbered(CatalogKeys.garbage(tier), container);
    Totals noted = Totals.read(catalog.get(key));
    if (!noted.equals(garbage)) {
      addToTier(tier, garbage.plus(noted.negated()));
      store(key, garbage);
    }
  }

  private void addToTier(String tier, Totals change) {
    addedToTiers.merge(tier, change, Totals::plus);
  }

  /**
   * Adds the new totals to the transaction. That comes last, since a transaction does not see its
   * own changes.
   */
  void finish() throws IOException {
    if (hasAdvanced) {
      transaction.put(CatalogKeys.DERIVED_THROUGH, new ByteWriter().bytes(through));
    }
    for (Map.Entry<String, Totals> added : addedToTiers.entrySet()) {
      addTo(CatalogKeys.tierTotals(added.getKey()), added.getValue());
    }
    for (Map.Entry<String, Totals> added : addedToBuckets.entrySet()) {
      addTo(CatalogKeys.bucketTotals(added.getKey()), added.getValue());
    }
  }

  private void addTo(byte[] key, Totals added) throws IOException {
    if (!added.equals(Totals.ZERO)) {
      store(key, Totals.read(catalog.get(key)).plus(added));
    }
  }

  private void store(byte[] key, Totals totals) {
    if (totals.equals(Totals.ZERO)) {
      transaction.delete(key);
    } else {
      transaction.put(key, totals.write());
    }
  }
}
