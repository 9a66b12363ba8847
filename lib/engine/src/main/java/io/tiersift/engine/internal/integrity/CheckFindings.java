package io.tiersift.engine.internal.integrity;

import io.tiersift.engine.CheckReport;
import io.tiersift.engine.Store;
import java.util.ArrayList;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import java.util.stream.Stream;

/** Collects what a check or a scrub reports. */
final class CheckFindings {
  final Set<String> problems = new LinkedHashSet<>();
  final Set<String> repaired = new LinkedHashSet<>();
  final List<String> damagedObjects = new ArrayList<>();
  long objects;
  long containers;
  private int spares;

  void add(Mend.Outcome outcome) {
    objects += outcome.objects();
    problems.addAll(outcome.problems());
    repaired.addAll(outcome.mended());
    damagedObjects.addAll(outcome.damagedObjects());
  }

  void addSpares(int count) {
    spares += count;
  }

  /** Builds the report. The catalog's problems come first, since they may explain the rest. */
  CheckReport report(List<String> ofCatalog) {
    if (spares > 0) {
      repaired.add(
          Store.ACTIVE_TIER + ": " + spares + " containers of format version 1 had no spare copy");
    }
    return new CheckReport(
        objects,
        containers,
        Stream.concat(ofCatalog.stream(), problems.stream()).toList(),
        List.copyOf(repaired),
        List.copyOf(damagedObjects));
  }
}
