package io.tiersift.engine.internal.clean;

import io.tiersift.cloud.ObjectStore;
import io.tiersift.engine.internal.catalog.ContainerRecord;
import io.tiersift.engine.internal.domain.Domain;
import io.tiersift.engine.internal.journal.Head;
import io.tiersift.format.ContainerId;
import io.tiersift.format.ContainerKind;
import java.io.IOException;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Set;

/**
 * Finds files with the names of containers that the catalog does not list and nobody is writing.
 */
final class Orphans {
  private Orphans() {}

  /** Every journal container is returned, since only the head knows which of those count. */
  static List<ObjectStore.Entry> find(Domain domain, ObjectStore store) throws IOException {
    List<ObjectStore.Entry> entries = new ArrayList<>();
    for (ContainerKind kind : ContainerKind.values()) {
      store.list(kind.prefix(), entries::add);
    }
    store.list(Head.KEY + ".", entries::add);
    // A container is in flight before its file exists and until it is listed, hence this order.
    Set<ContainerId> inFlight = domain.inFlight();
    Set<ContainerId> listed = new HashSet<>();
    for (ContainerRecord container : domain.containers().all()) {
      listed.add(container.id());
      listed.add(container.table().container());
    }
    entries.removeIf(entry -> !isOrphan(entry, inFlight, listed));
    return entries;
  }

  private static boolean isOrphan(
      ObjectStore.Entry entry, Set<ContainerId> inFlight, Set<ContainerId> listed) {
    boolean isLeftover = !entry.intendedKey().equals(entry.key());
    ContainerId id = ContainerId.fromKey(entry.intendedKey()).orElse(null);
    if (id == null) {
      // Whatever else shares the prefix is not ours to delete.
      return isLeftover && entry.intendedKey().equals(Head.KEY);
    }
    return !inFlight.contains(id) && (isLeftover || !listed.contains(id));
  }
}
