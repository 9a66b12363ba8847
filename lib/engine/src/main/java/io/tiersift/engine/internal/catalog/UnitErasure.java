package io.tiersift.engine.internal.catalog;

import io.tiersift.engine.StoreException;
import io.tiersift.format.ByteWriter;
import java.io.IOException;
import java.util.List;

/** Takes a unit out of the catalog, in pages. No move into it may run meanwhile. */
public record UnitErasure(Catalog catalog, String unit) {
  /** Calls off the moves into the unit that were left unfinished. Throws if it holds an object. */
  public void vacate() throws IOException {
    long held = catalog.totalsOf(unit).get(Totals.Figure.OBJECTS);
    changeEachObject(
        (transaction, object) -> {
          if (object.tier().equals(unit)) {
            throw new StoreException(
                StoreException.Kind.CONFLICT,
                "unit %s still holds objects (%d, such as %s); recall, move or remove them first, old versions too"
                    .formatted(unit, held, object.label()));
          }
          transaction.objects().put(object.markedArrivingIn(object.tier()));
        });
  }

  /**
   * Deletes all records of the unit, and returns how many objects had waited to be moved there. A
   * whole unit must be vacant unless it is read-only; the names of any objects are deleted too.
   * From the first step on, the unit counts as partly removed, and another call finishes the work.
   */
  public long erase() throws IOException {
    catalog.change(this::markPartlyRemoved);
    long waiting = 0;
    MoveQueue queue = new MoveQueue(catalog);
    for (int dropped = 1; dropped > 0; waiting += dropped) {
      dropped =
          catalog.transact(
              transaction -> queue.dropPage(transaction, unit, catalog.recordsPerPage()));
    }
    changeEachObject(this::drop);
    ContainerList containers = new ContainerList(catalog, unit);
    containers
        .all()
        .forEachPage(
            _ -> 1,
            catalog.recordsPerPage(),
            page ->
                catalog.change(
                    transaction -> {
                      transaction.skipJournalOf(unit);
                      containers.change(transaction, List.of(), page);
                    }));
    for (byte[] prefix :
        List.of(
            CatalogKeys.damagedContainers(unit),
            CatalogKeys.outbox(unit),
            CatalogKeys.uploads(unit),
            CatalogKeys.roots(unit),
            CatalogKeys.changedHolders(unit),
            CatalogKeys.deletions(unit))) {
      catalog.deleteInPages(prefix);
    }
    catalog.change(
        transaction ->
            List.of(
                    CatalogKeys.unit(unit),
                    CatalogKeys.inherited(unit),
                    CatalogKeys.snapshotDue(unit),
                    CatalogKeys.damagedObjects(unit),
                    CatalogKeys.unpublishedMend(unit),
                    CatalogKeys.lastContainerNumber(unit),
                    CatalogKeys.removals(unit))
                .forEach(transaction::delete));
    return waiting;
  }

  private void markPartlyRemoved(Catalog.Transaction transaction) throws IOException {
    catalog.requireComplete();
    UnitRecord record = new UnitList(catalog).getInAnyState(unit);
    if (record.isWhole() && !record.readOnly() && catalog.totalsOf(unit).occupants() > 0) {
      throw new IllegalStateException("unit " + unit + " is not vacant");
    }
    transaction.put(
        CatalogKeys.unit(unit), record.in(UnitRecord.State.PARTLY_REMOVED).write(new ByteWriter()));
    transaction.delete(CatalogKeys.rootSpan(unit));
    // Without its tokens no head can be written, so no move into the unit can finish.
    transaction.delete(CatalogKeys.headTokens(unit));
  }

  /** Removes an object of the unit. One that was only arriving there stays where it is. */
  void drop(Catalog.Transaction transaction, ObjectRecord object) {
    transaction.skipJournalOf(unit);
    if (object.tier().equals(unit)) {
      transaction.objects().remove(object);
    } else {
      transaction.objects().put(object.markedArrivingIn(object.tier()));
    }
  }

  /** A change to one object. */
  interface Change {
    void apply(Catalog.Transaction transaction, ObjectRecord object) throws IOException;
  }

  /**
   * Applies a change to the current record of each object that occupies the unit, a page in each
   * transaction.
   */
  void changeEachObject(Change change) throws IOException {
    for (String after = ""; ; ) {
      List<ObjectRecord> page;
      try (CatalogSnapshot now = catalog.snapshot()) {
        page = now.objectsIn(unit, after, catalog.recordsPerPage());
      }
      if (page.isEmpty()) {
        return;
      }
      catalog.change(
          transaction -> {
            for (ObjectRecord listed : page) {
              ObjectRecord current = transaction.objects().at(listed.entry());
              if (current != null && current.occupies(unit)) {
                change.apply(transaction, current);
              }
            }
          });
      after = page.getLast().entry();
    }
  }
}
