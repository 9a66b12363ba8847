package io.tiersift.engine.internal.catalog;

import io.tiersift.engine.Store;
import io.tiersift.format.ByteReader;
import io.tiersift.format.ByteWriter;
import io.tiersift.format.ContainerId;
import io.tiersift.format.FormatException;
import io.tiersift.format.journal.Head;
import java.io.IOException;
import java.util.List;

/**
 * Lists the files of one tier that nothing needs any more, so that a clean can delete them without
 * listing all files. A container enters it in the transaction that unlists it. Losing an entry only
 * leaves an orphan for the next full clean.
 */
public record DeleteList(Catalog catalog, String tier) {
  /**
   * A file to delete.
   *
   * @param hasSoleTable whether it is a metadata container with a table that cannot be rebuilt
   */
  public record Entry(ContainerId id, int sizeBytes, boolean hasSoleTable) {
    static Entry read(ContainerId id, ByteReader in) throws FormatException {
      return new Entry(id, in.numberUpTo(Integer.MAX_VALUE), in.numberUpTo(1) == 1);
    }

    ByteWriter write() {
      return new ByteWriter().number(sizeBytes).number(hasSoleTable ? 1 : 0);
    }
  }

  static void add(Catalog.Transaction transaction, String tier, Entry entry) throws IOException {
    for (String list : listsOf(transaction, tier)) {
      transaction.put(CatalogKeys.withId(CatalogKeys.deletions(list), entry.id()), entry.write());
    }
  }

  /** Takes a file off the list, because it is needed again. */
  static void withdraw(Catalog.Transaction transaction, String tier, ContainerId id)
      throws IOException {
    for (String list : listsOf(transaction, tier)) {
      transaction.delete(CatalogKeys.withId(CatalogKeys.deletions(list), id));
    }
  }

  /** A replica has a list of its own, since it deletes the active tier's files later. */
  private static List<String> listsOf(Catalog.Transaction transaction, String tier)
      throws IOException {
    ReplicaTable replica = new ReplicaTable(transaction.catalog());
    return tier.equals(Store.ACTIVE_TIER) && replica.find() != null
        ? List.of(tier, replica.deleteList().tier())
        : List.of(tier);
  }

  /** Adds journal containers that the unit's head no longer names. */
  public void addAll(List<Head.Link> links) throws IOException {
    if (!links.isEmpty()) {
      catalog.change(
          transaction -> {
            for (Head.Link link : links) {
              add(transaction, tier, new Entry(link.id(), link.sizeBytes(), false));
            }
          });
    }
  }

  /**
   * Returns the first entries. It returns none while the {@link DerivedRecords} cannot be trusted.
   */
  public List<Entry> firstPage() throws IOException {
    try (CatalogSnapshot now = catalog.snapshot()) {
      byte[] prefix = CatalogKeys.deletions(tier);
      return now.hasDerivedRecords()
          ? entries(now, prefix, prefix, catalog.recordsPerPage())
          : List.of();
    }
  }

  static List<Entry> entries(CatalogSnapshot now, byte[] prefix, byte[] from, int limit)
      throws IOException {
    return now.page(
        prefix, from, limit, (key, value) -> Entry.read(CatalogKeys.idOf(key, prefix), value));
  }

  /**
   * Drops the entries of files that have been deleted. After a crash they may be back, and are then
   * deleted again.
   */
  public void drop(List<ContainerId> ids) throws IOException {
    var _ =
        catalog.transactWithoutSync(
            Catalog.withoutResult(
                transaction ->
                    ids.forEach(
                        id ->
                            transaction.delete(
                                CatalogKeys.withId(CatalogKeys.deletions(tier), id)))));
  }

  /** Drops all entries, once every orphan has been deleted. */
  public void clear() throws IOException {
    catalog.deleteInPages(CatalogKeys.deletions(tier));
  }
}
