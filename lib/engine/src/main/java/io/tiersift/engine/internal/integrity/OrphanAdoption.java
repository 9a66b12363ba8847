package io.tiersift.engine.internal.integrity;

import io.tiersift.engine.internal.chunks.container.ContainerStore;
import io.tiersift.engine.internal.chunks.container.NewContainers;
import io.tiersift.engine.internal.chunks.domain.DomainWriter;
import io.tiersift.engine.internal.chunks.index.IndexedContainers;
import io.tiersift.engine.internal.env.Failures;
import io.tiersift.engine.internal.gc.clean.Orphans;
import io.tiersift.format.ContainerId;
import io.tiersift.format.ContainerKind;
import io.tiersift.format.ContainerTable;
import io.tiersift.format.FormatException;
import io.tiersift.format.Frame;
import io.tiersift.format.Recipe;
import io.tiersift.format.journal.ContainerRecord;
import io.tiersift.objectstore.ObjectStore;
import java.io.IOException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;

/**
 * Lists local containers that the catalog does not know, if their tables can be found. They are the
 * only copies when the catalog is older than the files; otherwise a clean frees them as dead.
 */
final class OrphanAdoption {
  private OrphanAdoption() {}

  /**
   * Adopts the orphans whose tables it finds, and gives the listed containers in {@code tableless}
   * any of their tables that it finds. Returns how many containers it has helped in all.
   */
  static int run(DomainWriter writer, IndexedContainers containers, List<ContainerRecord> tableless)
      throws IOException {
    ObjectStore home = containers.store().home();
    Set<ContainerId> unlisted = new HashSet<>();
    Orphans.survey(writer, home)
        .orphans()
        .forEach(orphan -> ContainerId.fromKey(orphan.key()).ifPresent(unlisted::add));
    unlisted.removeIf(id -> id.kind() == ContainerKind.METADATA);
    Map<ContainerId, ContainerRecord> wanting = new HashMap<>();
    tableless.forEach(container -> wanting.put(container.id(), container));
    int sought = unlisted.size() + wanting.size();
    List<ObjectStore.Entry> holders = new ArrayList<>();
    if (sought > 0) {
      home.list(ContainerKind.METADATA.prefix(), holders::add);
    }
    for (ObjectStore.Entry holder : holders) {
      try (NewContainers adopted = writer.newContainersToFreeSpace(containers.store());
          NewContainers foundTables = writer.newContainersToFreeSpace(containers.store())) {
        List<ContainerRecord> owners = new ArrayList<>();
        for (ContainerTable table : tablesIn(holder, containers.store())) {
          ContainerRecord owner = wanting.remove(table.id());
          if (owner != null) {
            owners.add(owner);
            foundTables.addTable(table);
          } else if (unlisted.remove(table.id())) {
            adopted.addTable(table);
          }
        }
        containers.commit(adopted, List.of());
        if (!owners.isEmpty()) {
          containers.moveTables(owners, foundTables);
        }
      }
    }
    return sought - unlisted.size() - wanting.size();
  }

  /**
   * Returns the tables that can be read from a metadata container. It tries every offset where a
   * frame might start, so that one damaged table hides no other.
   */
  private static List<ContainerTable> tablesIn(ObjectStore.Entry holder, ContainerStore store)
      throws IOException {
    List<ContainerTable> tables = new ArrayList<>();
    int size = (int) Math.min(holder.sizeBytes(), Recipe.MAX_COPIED_BYTES);
    byte[] bytes;
    try {
      bytes = size == 0 ? new byte[0] : store.home().read(holder.key(), 0, size);
    } catch (IOException e) {
      // A writer has just taken back or renamed its file.
      Failures.rethrowUnlessDamage(e);
      return tables;
    }
    for (int at = Frame.REGION.find(bytes, 0); at >= 0; at = Frame.REGION.find(bytes, at + 1)) {
      try {
        int end = at + Frame.statedBytes(bytes, at, size - at, holder.key());
        tables.add(store.openTable(Arrays.copyOfRange(bytes, at, end), holder.key()));
      } catch (FormatException e) {
        Failures.rethrowUnlessDamage(e);
      }
    }
    return tables;
  }
}
