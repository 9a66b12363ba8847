package io.tiersift.engine.internal.check;

import io.tiersift.cloud.task.IoSupplier;
import io.tiersift.engine.internal.catalog.Catalog;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;

/**
 * The store's files that belong to no tier: the catalog's two copies, and the store file's.
 *
 * @param mendStoreFile restores either copy of the store file from the other, and says what was
 *     damaged
 */
public record OwnFiles(Catalog catalog, IoSupplier<List<String>> mendStoreFile) {
  /** Reads them all, and mends each from its other copy. Returns what was damaged. */
  List<String> verify() throws IOException {
    List<String> damaged = new ArrayList<>(catalog.copies().verify());
    damaged.addAll(mendStoreFile.get());
    return damaged;
  }

  /** What is known to be wrong with the catalog. */
  List<String> problems() throws IOException {
    List<String> problems = new ArrayList<>();
    catalog.copies().loss().ifPresent(problems::add);
    if (!catalog.copies().hasTwoCopies()) {
      problems.add(
          "the catalog has only one whole copy, until there is room on the disk to write its log anew");
    }
    return problems;
  }
}
