package io.tiersift.engine.internal.catalog;

import static java.util.Objects.requireNonNull;

import io.tiersift.engine.StoreException;
import io.tiersift.engine.internal.env.Failures;
import io.tiersift.format.ByteReader;
import io.tiersift.format.journal.ContainerRecord;
import io.tiersift.io.task.Locks;
import java.io.IOException;
import java.util.Arrays;
import java.util.Optional;
import java.util.concurrent.locks.Lock;
import java.util.concurrent.locks.ReentrantLock;

/**
 * Builds the records that spare routine work a scan of the catalog: the index of objects by tier,
 * the {@link Totals}, the {@link TableHolders}, the {@link DeleteList} and the {@link
 * GarbageNotes}.
 *
 * <p>Each transaction keeps them up through {@link DerivedChanges}. They are built when a store of
 * format version 1 is opened, after the catalog has lost transactions, and when a check finds them
 * wrong. A build goes in pages beside other work, and goes on after a crash. Until it ends, whoever
 * needs them scans instead.
 */
public final class DerivedRecords {
  /** The progress of a finished build, which sorts after every key. */
  static final byte[] ALL_KEYS = {(byte) 0xFF};

  /** The progress of a build that has not begun. */
  static final byte[] NO_KEYS = {};

  private final Catalog catalog;
  private final Lock building = new ReentrantLock();

  DerivedRecords(Catalog catalog) {
    this.catalog = catalog;
  }

  /** Whether they are whole, and can be trusted. */
  public boolean areUsable() throws IOException {
    return catalog.isComplete() && Arrays.equals(progress(), ALL_KEYS);
  }

  /** Returns the last key that the build has passed. */
  byte[] progress() throws IOException {
    ByteReader value = catalog.get(CatalogKeys.DERIVED_THROUGH);
    return value == null ? NO_KEYS : value.bytes();
  }

  /** Stops their use, until they have been built anew. */
  public void distrust() throws IOException {
    var _ =
        Locks.holding(
            building,
            () ->
                catalog.transact(
                    Catalog.withoutResult(
                        transaction -> transaction.delete(CatalogKeys.DERIVED_THROUGH))));
  }

  /**
   * Builds what is missing of them, as far as the disk has room. It does nothing while the catalog
   * is incomplete.
   */
  public void buildIfMissing() throws IOException {
    if (areUsable() || !catalog.isComplete() || catalog.isEmpty()) {
      return;
    }
    try {
      var _ = Locks.holding(building, this::build);
    } catch (IOException e) {
      if (Failures.kindOf(e) != StoreException.Kind.FULL) {
        throw e;
      }
    }
  }

  private boolean build() throws IOException {
    if (Arrays.equals(progress(), NO_KEYS)) {
      catalog.deleteInPages(
          NO_KEYS, CatalogKeys.FIRST_DERIVED, CatalogKeys::isDerived, this::leaveTheReserve);
    }
    while (!Arrays.equals(progress(), ALL_KEYS)) {
      leaveTheReserve();
      catalog.change(this::buildPage);
    }
    return true;
  }

  /**
   * Throws if the disk is full. A build frees nothing, so it must not spend the space that removing
   * and cleaning need.
   */
  private void leaveTheReserve() throws IOException {
    catalog.reserve().admitData(0);
  }

  /** Passes the next containers or, once those are done, the next objects. */
  private void buildPage(Catalog.Transaction transaction) throws IOException {
    byte[] from = CatalogKeys.after(progress());
    DerivedChanges derived = transaction.derived();
    try (CatalogSnapshot now = catalog.snapshot()) {
      for (byte[] key : now.keys(CatalogKeys.ALL_CONTAINERS, from, catalog.recordsPerPage())) {
        derived.advanceTo(key);
        derived.containerChanged(
            CatalogKeys.tierOfContainer(key),
            CatalogKeys.numberOf(key),
            null,
            ContainerRecord.readCatalogForm(requireNonNull(now.get(key))));
      }
      if (!derived.hasAdvanced()) {
        for (ObjectRecord object :
            now.objects(CatalogKeys.object(""), from, catalog.recordsPerPage())) {
          derived.advanceTo(CatalogKeys.object(object.entry()));
          derived.objectChanged(object.entry(), null, object);
        }
      }
      if (!derived.hasAdvanced()) {
        derived.advanceTo(ALL_KEYS);
      }
    }
  }

  /**
   * Compares them with the objects and containers, and builds them anew if they differ. Returns
   * what was wrong.
   */
  public Optional<String> verify() throws IOException {
    boolean areWrong;
    try (CatalogSnapshot now = catalog.snapshot()) {
      areWrong = now.hasDerivedRecords() && !new DerivedAudit().agreesWith(now);
    }
    if (areWrong) {
      distrust();
    }
    buildIfMissing();
    return areWrong
        ? Optional.of("the catalog's index by tier or its totals were wrong")
        : Optional.empty();
  }
}
