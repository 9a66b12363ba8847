package io.tiersift.engine.internal.check;

import static java.util.Objects.requireNonNull;

import io.tiersift.cloud.ObjectStore;
import io.tiersift.engine.internal.catalog.ContainerRecord;
import io.tiersift.engine.internal.catalog.TableLocation;
import io.tiersift.engine.internal.container.ContainerStore;
import io.tiersift.engine.internal.container.Region;
import io.tiersift.engine.internal.domain.Domain;
import io.tiersift.engine.internal.task.Failures;
import io.tiersift.engine.internal.task.OrderedTasks;
import io.tiersift.engine.internal.task.Phases;
import io.tiersift.format.ContainerId;
import io.tiersift.format.ContainerKind;
import io.tiersift.format.ContainerTable;
import io.tiersift.format.FormatException;
import java.io.IOException;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** Examines every copy of a domain's containers: in its home, and in a unit's mirror. */
final class ContainerCheck {
  private final Domain domain;
  private final ContainerStore store;
  private final boolean readData;
  private final Damage damage = new Damage();
  private final IdentityHashMap<ObjectStore, Map<String, Long>> sizes = new IdentityHashMap<>();

  private ContainerCheck(Domain domain, boolean readData) {
    this.domain = domain;
    this.readData = readData;
    store = domain.store();
  }

  /** Throws if a store is out of reach, since that says nothing about its containers. */
  static Damage run(
      Domain domain, List<ContainerRecord> containers, boolean readData, Phases phases)
      throws IOException {
    phases.begin("containers of " + domain.tier(), containers.size());
    ContainerCheck check = new ContainerCheck(domain, readData);
    check.listSizes();
    try (OrderedTasks checking = domain.env().ioStage(Math.min(16, 2 * domain.env().cores()))) {
      for (ContainerRecord container : containers) {
        checking.run(() -> check.examine(container));
        phases.advance(1);
      }
      checking.drain();
    }
    return check.damage;
  }

  private void listSizes() throws IOException {
    for (ContainerKind kind :
        List.of(ContainerKind.DATA, ContainerKind.TREE, ContainerKind.METADATA)) {
      for (ObjectStore keeper : store.keepers(kind)) {
        Map<String, Long> found = sizes.computeIfAbsent(keeper, _ -> new HashMap<>());
        keeper.list(kind.prefix(), entry -> found.put(entry.key(), entry.sizeBytes()));
      }
    }
  }

  private void examine(ContainerRecord listing) throws IOException {
    ContainerTable table = examineTable(listing);
    if (table == null) {
      damage.harm(listing, Damage.Harm.TABLE_LOST);
      return;
    }
    List<Region> lost = new ArrayList<>(Region.allOf(table));
    for (ObjectStore keeper : store.keepers(listing.id().kind())) {
      List<Region> bad = badRegions(keeper, table);
      if (!hasSize(keeper, listing.id(), listing.sizeBytes()) || !bad.isEmpty()) {
        damage.harm(listing, Damage.Harm.REGIONS);
      }
      lost.retainAll(bad);
    }
    lost.forEach(damage::loseRegion);
  }

  /** Returns the table if any copy of it is whole. */
  private @Nullable ContainerTable examineTable(ContainerRecord listing) throws IOException {
    TableLocation at = listing.table();
    ContainerTable table = null;
    for (ObjectStore keeper : store.keepers(ContainerKind.METADATA)) {
      if (!hasSize(keeper, at.container(), at.containerBytes())) {
        damage.harm(listing, Damage.Harm.TABLE_COPY);
      }
      if (table == null || readData) {
        try {
          table = store.readTable(keeper, listing.id(), at);
        } catch (IOException e) {
          Failures.requireDamage(e);
          report(keeper, at.container(), String.valueOf(e.getMessage()));
          damage.harm(listing, Damage.Harm.TABLE_COPY);
        }
      }
    }
    return table;
  }

  private List<Region> badRegions(ObjectStore keeper, ContainerTable table) throws IOException {
    int present =
        (int) Math.min(table.containerBytes(), sizesIn(keeper).getOrDefault(table.id().key(), 0L));
    byte[] bytes = readData && present > 0 ? keeper.read(table.id().key(), 0, present) : null;
    List<Region> bad = new ArrayList<>();
    for (Region region : Region.allOf(table)) {
      if (region.offset() + region.sealedBytes() > present) {
        bad.add(region);
      } else if (bytes != null) {
        try {
          store.open(region, bytes, 0, new byte[region.chunks().plainBytes()]);
        } catch (FormatException e) {
          Failures.requireDamage(e);
          report(keeper, table.id(), String.valueOf(e.getMessage()));
          bad.add(region);
        }
      }
    }
    return bad;
  }

  private boolean hasSize(ObjectStore keeper, ContainerId id, int expected) {
    Long size = sizesIn(keeper).get(id.key());
    if (size != null && size == expected) {
      return true;
    }
    report(
        keeper,
        id,
        "container "
            + id
            + (size == null ? " is missing" : " has " + size + " bytes, expected " + expected));
    return false;
  }

  private Map<String, Long> sizesIn(ObjectStore keeper) {
    return requireNonNull(sizes.get(keeper));
  }

  private void report(ObjectStore keeper, ContainerId id, String problem) {
    String copy = keeper.equals(store.mirror()) ? " (local copy)" : "";
    damage.report(id, domain.tier() + copy + ": " + problem);
  }
}
