package io.tiersift.engine.internal.catalog;

import io.tiersift.engine.Store;
import io.tiersift.engine.internal.env.Changes;
import io.tiersift.engine.internal.env.KeyValueStore;
import io.tiersift.format.ByteReader;
import io.tiersift.format.ByteWriter;
import io.tiersift.format.FormatException;
import io.tiersift.format.journal.ContainerRecord;
import io.tiersift.format.journal.JournalEntry;
import java.io.IOException;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** The containers that one domain has committed. */
public final class ContainerList {

  private final Catalog catalog;
  private final String tier;
  private final byte[] prefix;

  public ContainerList(Catalog catalog, String tier) {
    this.catalog = catalog;
    this.tier = tier;
    this.prefix = CatalogKeys.containers(tier);
  }

  public @Nullable ContainerRecord find(long number) throws IOException {
    ByteReader value = catalog.get(CatalogKeys.numbered(prefix, number));
    return value == null ? null : ContainerRecord.readCatalogForm(value);
  }

  /** Returns a cursor over the containers that are listed now, oldest first. */
  public ContainerSequence all() throws IOException {
    return between(0, lastNumber());
  }

  /**
   * Returns a cursor over the containers with numbers above {@code after}, up to and including
   * {@code last}.
   */
  public ContainerSequence between(long after, long last) {
    return new ListedContainers(
        catalog::snapshot, catalog.recordsPerPage(), tier, after, last, false);
  }

  /** Returns the highest container number ever listed, though that container may be gone. */
  public long lastNumber() throws IOException {
    long last = catalog.number(CatalogKeys.lastContainerNumber(tier));
    // A catalog that was pieced together from two damaged copies can list containers above its
    // counter. Missing those would make orphans of them.
    try (CatalogSnapshot now = catalog.snapshot()) {
      for (List<ContainerRecord> above = now.containers(tier, last, catalog.recordsPerPage());
          !above.isEmpty();
          above = now.containers(tier, last, catalog.recordsPerPage())) {
        last = above.getLast().number();
      }
    }
    return last;
  }

  /** Lists and unlists containers in one step, which is durable after the next {@link #sync}. */
  public void change(List<ContainerRecord> put, List<ContainerRecord> removed) throws IOException {
    var _ =
        catalog.transactWithoutSync(
            Catalog.withoutResult(transaction -> change(transaction, put, removed)));
  }

  void change(
      Catalog.Transaction transaction, List<ContainerRecord> put, List<ContainerRecord> removed)
      throws IOException {
    if (!removed.isEmpty()) {
      catalog.requireComplete();
    }
    long last = lastNumber();
    for (ContainerRecord container : put) {
      transaction
          .derived()
          .containerChanged(tier, container.number(), find(container.number()), container);
      transaction.put(
          CatalogKeys.numbered(prefix, container.number()), container.writeCatalogForm());
      transaction.queueForJournal(tier, new JournalEntry.ContainerPut(container));
      last = Math.max(last, container.number());
      if (!tier.equals(Store.ACTIVE_TIER)) {
        transaction.delete(CatalogKeys.upload(tier, container.id()));
      }
    }
    for (ContainerRecord container : removed) {
      transaction
          .derived()
          .containerChanged(tier, container.number(), find(container.number()), null);
      transaction.delete(CatalogKeys.numbered(prefix, container.number()));
      transaction.delete(
          CatalogKeys.numbered(CatalogKeys.damagedContainers(tier), container.number()));
      transaction.queueForJournal(tier, new JournalEntry.ContainerRemoved(container.number()));
    }
    transaction.put(CatalogKeys.lastContainerNumber(tier), new ByteWriter().number(last));
  }

  /**
   * Applies one change of the catalog's log to a map of this tier's containers by their numbers.
   * Any other change is passed over.
   */
  public void follow(Changes.Change change, Map<Long, ContainerRecord> containers)
      throws FormatException {
    if (KeyValueStore.startsWith(change.key(), prefix)) {
      long number = CatalogKeys.numberOf(change.key());
      if (change.value() == null) {
        containers.remove(number);
      } else {
        containers.put(number, ContainerRecord.readCatalogForm(Catalog.reader(change.value())));
      }
    }
  }

  public void sync() throws IOException {
    catalog.sync();
  }
}
