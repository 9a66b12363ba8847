package io.tiersift.engine.internal.clean;

import io.tiersift.engine.internal.catalog.ContainerRecord;
import io.tiersift.engine.internal.container.Container;
import io.tiersift.engine.internal.domain.Domain;
import io.tiersift.engine.internal.task.Phases;
import io.tiersift.format.ContainerId;
import java.io.IOException;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;

/**
 * Moves the tables out of metadata containers that are small or hold dead tables. That leaves those
 * containers unnamed, for the sweep.
 */
final class MetadataCompaction {
  private static final int MIN_DEAD_PERCENT = 10;

  private MetadataCompaction() {}

  static void run(CleanSite site, boolean all, Phases phases) throws IOException {
    Domain domain = site.domain();
    int containerBytes = domain.env().settings().containerBytes();
    List<ContainerRecord> moving =
        choose(domain.containers().all(), containerBytes, all ? 0 : MIN_DEAD_PERCENT);
    phases.begin("tables", moving.size());
    for (int from = 0, to = 0; from < moving.size(); from = to) {
      long bytes = moving.get(to++).table().length();
      while (to < moving.size() && bytes + moving.get(to).table().length() <= containerBytes) {
        bytes += moving.get(to++).table().length();
      }
      if (domain.reserve().isHalfSpent()) {
        // Frees the containers that the tables so far came from.
        site.sweep();
      }
      List<Container> described = new ArrayList<>();
      for (ContainerRecord listing : moving.subList(from, to)) {
        described.add(domain.store().load(listing));
      }
      site.countWritten(domain.rewriteTables(described, site.store()));
      phases.advance(to - from);
    }
  }

  private static List<ContainerRecord> choose(
      List<ContainerRecord> containers, int containerBytes, int minDeadPercent) {
    Map<ContainerId, List<ContainerRecord>> byHolder = new LinkedHashMap<>();
    containers.forEach(
        c -> byHolder.computeIfAbsent(c.table().container(), _ -> new ArrayList<>()).add(c));
    List<ContainerRecord> chosen = new ArrayList<>();
    int holders = 0;
    boolean freesSome = false;
    for (List<ContainerRecord> described : byHolder.values()) {
      long size = described.getFirst().table().containerBytes();
      long dead =
          size - described.stream().mapToLong(container -> container.table().length()).sum();
      boolean pays = dead > 0 && dead * 100 >= size * minDeadPercent;
      if (pays || size < containerBytes / 4) {
        chosen.addAll(described);
        holders++;
        freesSome |= pays;
      }
    }
    // With the largest first, a container is at least half full when the next table does not fit.
    chosen.sort(
        Comparator.comparing(container -> container.table().length() <= containerBytes / 2));
    return freesSome || holders > 1 ? chosen : List.of();
  }
}
