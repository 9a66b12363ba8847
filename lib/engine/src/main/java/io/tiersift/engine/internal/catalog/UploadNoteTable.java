package io.tiersift.engine.internal.catalog;

import static java.util.Objects.requireNonNull;

import io.tiersift.format.ByteWriter;
import io.tiersift.format.ContainerId;
import java.io.IOException;
import java.util.ArrayList;
import java.util.Collection;
import java.util.List;

/**
 * Notes the data containers that were sent to a unit and are not listed yet, each with its sealed
 * table. Listing a container deletes its note, in the same transaction.
 */
public final class UploadNoteTable {
  private final Catalog catalog;
  private final String unit;

  public UploadNoteTable(Catalog catalog, String unit) {
    this.catalog = catalog;
    this.unit = unit;
  }

  public void add(ContainerId id, byte[] sealedTable) throws IOException {
    catalog.change(
        transaction ->
            transaction.put(CatalogKeys.upload(unit, id), new ByteWriter().bytes(sealedTable)));
  }

  public List<ContainerId> ids() throws IOException {
    List<ContainerId> ids = new ArrayList<>();
    try (CatalogSnapshot now = catalog.snapshot()) {
      for (byte[] key : now.keys(CatalogKeys.uploads(unit), Integer.MAX_VALUE)) {
        ContainerId.fromKey(CatalogKeys.textOf(key).substring(unit.length() + 1))
            .ifPresent(ids::add);
      }
    }
    return ids;
  }

  public byte[] sealedTable(ContainerId id) throws IOException {
    return requireNonNull(catalog.get(CatalogKeys.upload(unit, id))).bytes();
  }

  public void drop(Collection<ContainerId> ids) throws IOException {
    if (!ids.isEmpty()) {
      catalog.change(
          transaction -> ids.forEach(id -> transaction.delete(CatalogKeys.upload(unit, id))));
    }
  }
}
