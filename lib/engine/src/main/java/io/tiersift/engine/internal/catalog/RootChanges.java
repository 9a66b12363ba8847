package io.tiersift.engine.internal.catalog;

import io.tiersift.format.Reference;
import java.io.IOException;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;

/**
 * Adds up the references to trees that one transaction gives a tier and takes from it. A tree that
 * only changes its entry, as when a version becomes an old one, then leaves no trace.
 */
final class RootChanges {
  private final Map<Reference, Integer> gained = new LinkedHashMap<>();
  private final Set<Reference> mayLeaveGarbage = new HashSet<>();

  void retain(Reference root) {
    gained.merge(root, 1, Integer::sum);
  }

  void release(Reference root, boolean leavesGarbage) {
    gained.merge(root, -1, Integer::sum);
    if (leavesGarbage) {
      mayLeaveGarbage.add(root);
    }
  }

  void appendTo(RootLog log, Catalog.Transaction transaction) throws IOException {
    List<RootLog.Entry> entries = new ArrayList<>();
    gained.forEach(
        (root, count) ->
            entries.addAll(
                Collections.nCopies(Math.abs(count), new RootLog.Entry(count > 0, root))));
    if (!entries.isEmpty()) {
      log.append(transaction, entries);
    }
    if (mayLeaveGarbage.stream().anyMatch(root -> gained.getOrDefault(root, 0) < 0)) {
      log.noteRemoval(transaction);
    }
  }
}
