package io.tiersift.engine.internal.integrity;

import io.tiersift.engine.internal.catalog.Catalog;
import io.tiersift.io.task.IoSupplier;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;

/**
 * The store's files that belong to no tier: the catalog's two copies, and the store file's two
 * copies.
 *
 * @param mendStoreFile restores either copy of the store file from the other, and says what was
 *     damaged
 */
public record TopLevelFiles(Catalog catalog, IoSupplier<List<String>> mendStoreFile) {
  /** Reads them all, and mends each from its other copy. Returns what was damaged. */
  List<String> verify() throws IOException {
    List<String> damaged = new ArrayList<>(catalog.loggedMap().verify());
    catalog.derivedRecords().verify().ifPresent(damaged::add);
    damaged.addAll(mendStoreFile.get());
    return damaged;
  }

  /** What is known to be wrong with the catalog. */
  List<String> problems() throws IOException {
    List<String> problems = new ArrayList<>();
    catalog.loggedMap().loss().ifPresent(problems::add);
    if (!catalog.loggedMap().hasTwoCopies()) {
      problems.add(
          "the catalog has only one whole copy, until there is room on the disk to write its log anew");
    }
    return problems;
  }
}
