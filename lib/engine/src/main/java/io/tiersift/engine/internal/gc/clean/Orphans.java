package io.tiersift.engine.internal.gc.clean;

import io.tiersift.engine.internal.catalog.ContainerSequence;
import io.tiersift.engine.internal.chunks.container.ListedFiles;
import io.tiersift.engine.internal.chunks.domain.DomainWriter;
import io.tiersift.format.ContainerId;
import io.tiersift.format.ContainerKind;
import io.tiersift.format.journal.Head;
import io.tiersift.objectstore.ObjectStore;
import java.io.IOException;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.HashSet;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import java.util.function.Consumer;
import java.util.stream.Stream;

/**
 * The result of comparing one backend's files with the catalog.
 *
 * @param orphans files with the names of containers that are neither listed nor being written.
 *     Every journal container is among them, since only the head knows which of those count.
 * @param missing listed containers that have no file
 */
public record Orphans(List<ObjectStore.Entry> orphans, List<ContainerId> missing) {
  /**
   * Compares one of a domain's backends with the catalog. The caller holds the maintenance lock.
   */
  public static Orphans survey(DomainWriter domain, ObjectStore store) throws IOException {
    ContainerSequence containers = domain.reader().containers().all();
    ListedFiles before = new ListedFiles(containers);
    BitSet seen = new BitSet();
    List<ObjectStore.Entry> entries = new ArrayList<>();
    Consumer<ObjectStore.Entry> sorting =
        entry -> {
          int number = before.numberOf(entry.key());
          if (number == ListedFiles.NONE) {
            entries.add(entry);
          } else {
            seen.set(number);
          }
        };
    for (ContainerKind kind : ContainerKind.values()) {
      store.list(kind.prefix(), sorting);
    }
    store.list(Head.KEY + ".", sorting);
    // A container is in flight before its file exists, and in flight or noted until it is listed,
    // hence this order.
    Set<ContainerId> inFlight = new HashSet<>(domain.inFlight());
    inFlight.addAll(domain.uploads().noted());
    ListedFiles listed = new ListedFiles(domain.reader().containers().all());
    entries.removeIf(entry -> !isOrphan(entry, inFlight, listed));
    return new Orphans(
        entries,
        seen.cardinality() == before.size() ? List.of() : unseen(containers, before, seen));
  }

  private static List<ContainerId> unseen(
      ContainerSequence containers, ListedFiles files, BitSet seen) throws IOException {
    Set<ContainerId> unseen = new LinkedHashSet<>();
    containers.forEach(
        container ->
            Stream.of(container.id(), container.table().container())
                .filter(id -> !seen.get(files.numberOf(id)))
                .forEach(unseen::add));
    return List.copyOf(unseen);
  }

  private static boolean isOrphan(
      ObjectStore.Entry entry, Set<ContainerId> inFlight, ListedFiles listed) {
    boolean isLeftover = !entry.intendedKey().equals(entry.key());
    ContainerId id = ContainerId.fromKey(entry.intendedKey()).orElse(null);
    if (id == null) {
      // Whatever else shares the prefix is not ours to delete.
      return isLeftover && entry.intendedKey().equals(Head.KEY);
    }
    return !inFlight.contains(id) && (isLeftover || listed.numberOf(id) == ListedFiles.NONE);
  }
}
