package io.tiersift.engine.internal.catalog;

import io.tiersift.format.ByteReader;
import io.tiersift.format.ContainerId;
import io.tiersift.format.journal.ContainerRecord;
import io.tiersift.io.task.IoConsumer;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Predicate;

/**
 * Finds the containers whose tables a metadata container holds, and lists the metadata containers
 * that have gained or lost a table since a clean last looked at them. All tables of one holder are
 * listed in one transaction, so afterwards it only loses them. The caller holds the tier's
 * maintenance lock, and has made sure that the {@link DerivedRecords} are usable.
 */
public record TableHolders(Catalog catalog, String tier) {
  /** A metadata container, and the listed containers that it describes, oldest first. */
  public record Holder(DeleteList.Entry file, List<ContainerRecord> described) {
    public long deadBytes() {
      return file.sizeBytes()
          - described.stream().mapToLong(container -> container.table().length()).sum();
    }
  }

  static byte[] keyOf(String tier, ContainerRecord container) {
    return CatalogKeys.numbered(
        CatalogKeys.withId(CatalogKeys.tables(tier), container.table().container()),
        container.number());
  }

  static void noteChange(Catalog.Transaction transaction, String tier, ContainerRecord container) {
    DeleteList.Entry file = fileOf(container);
    transaction.put(CatalogKeys.withId(CatalogKeys.changedHolders(tier), file.id()), file.write());
  }

  private static DeleteList.Entry fileOf(ContainerRecord container) {
    return new DeleteList.Entry(
        container.table().container(),
        container.table().containerBytes(),
        !container.hasRebuildableTable());
  }

  /** Visits every holder that has a table. */
  public void forEach(IoConsumer<Holder> visitor) throws IOException {
    byte[] prefix = CatalogKeys.tables(tier);
    try (CatalogSnapshot now = catalog.snapshot()) {
      for (List<byte[]> next = now.keys(prefix, 1); !next.isEmpty(); ) {
        List<ContainerRecord> described =
            describedBy(CatalogKeys.idOf(next.getFirst(), prefix), now);
        visitor.accept(new Holder(fileOf(described.getFirst()), described));
        next = now.keys(prefix, CatalogKeys.after(keyOf(tier, described.getLast())), 1);
      }
    }
  }

  /** Visits the holders that have changed. */
  public void forEachChanged(IoConsumer<Holder> visitor) throws IOException {
    byte[] prefix = CatalogKeys.changedHolders(tier);
    try (CatalogSnapshot now = catalog.snapshot()) {
      for (List<DeleteList.Entry> page =
              DeleteList.entries(now, prefix, prefix, catalog.recordsPerPage());
          !page.isEmpty();
          page =
              DeleteList.entries(
                  now,
                  prefix,
                  CatalogKeys.after(CatalogKeys.withId(prefix, page.getLast().id())),
                  catalog.recordsPerPage())) {
        for (DeleteList.Entry file : page) {
          visitor.accept(new Holder(file, describedBy(file.id(), now)));
        }
      }
    }
  }

  private List<ContainerRecord> describedBy(ContainerId holder, CatalogSnapshot now)
      throws IOException {
    now.requireDerivedRecords();
    List<ContainerRecord> described = new ArrayList<>();
    for (byte[] key :
        now.keys(CatalogKeys.withId(CatalogKeys.tables(tier), holder), Integer.MAX_VALUE)) {
      ByteReader value =
          now.get(CatalogKeys.numbered(CatalogKeys.containers(tier), CatalogKeys.numberOf(key)));
      ContainerRecord container = value == null ? null : ContainerRecord.readCatalogForm(value);
      if (container == null || !container.table().container().equals(holder)) {
        throw CatalogSnapshot.wrongIndex(
            "the index of tables names a container that has none there");
      }
      described.add(container);
    }
    return described;
  }

  /**
   * Takes holders off the list of changed ones, except those that {@code staysListed} accepts.
   * Those without a table go to the {@link DeleteList}.
   */
  public void settle(Predicate<Holder> staysListed) throws IOException {
    List<Holder> settled = new ArrayList<>();
    forEachChanged(
        holder -> {
          if (holder.described().isEmpty() || !staysListed.test(holder)) {
            settled.add(holder);
          }
          if (settled.size() * (1L + holder.described().size()) >= catalog.recordsPerPage()) {
            unlist(settled);
          }
        });
    unlist(settled);
  }

  private void unlist(List<Holder> holders) throws IOException {
    if (!holders.isEmpty()) {
      catalog.change(
          transaction -> {
            for (Holder holder : holders) {
              transaction.delete(
                  CatalogKeys.withId(CatalogKeys.changedHolders(tier), holder.file().id()));
              if (holder.described().isEmpty()) {
                DeleteList.add(transaction, tier, holder.file());
              }
            }
          });
      holders.clear();
    }
  }
}
