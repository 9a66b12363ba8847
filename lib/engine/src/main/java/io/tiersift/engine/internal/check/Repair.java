package io.tiersift.engine.internal.check;

import io.tiersift.engine.internal.catalog.ContainerRecord;
import io.tiersift.engine.internal.container.Container;
import io.tiersift.engine.internal.container.ContainerStore;
import io.tiersift.engine.internal.container.NewContainers;
import io.tiersift.engine.internal.container.Region;
import io.tiersift.engine.internal.domain.Domain;
import io.tiersift.engine.internal.domain.Holds;
import io.tiersift.engine.internal.task.Failures;
import io.tiersift.format.RegionEntry;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Gatherers;
import java.util.stream.Stream;

/**
 * Makes a domain's catalog and index tell the truth again. What is still whole goes into new
 * containers. What is lost is forgotten, so that the next backup of that data stores it again.
 */
final class Repair {
  private final Domain domain;
  private final ContainerStore store;

  Repair(Domain domain) {
    this.domain = domain;
    store = domain.store();
  }

  void run(Damage damage) throws IOException {
    List<ContainerRecord> tableless = damage.containersWith(Damage.Harm.TABLE_LOST);
    List<ContainerRecord> broken = damage.containersWith(Damage.Harm.REGIONS);
    try (Holds.Watch watch = domain.holds().watch(domain, _ -> {})) {
      watch.condemn(Stream.concat(tableless.stream(), broken.stream()).toList());
      if (!tableless.isEmpty() || !broken.isEmpty()) {
        watch.failOpenWriters();
      }
      for (ContainerRecord container : broken) {
        salvage(store.load(container));
      }
      domain.containers().unlist(tableless);
    }
    for (List<ContainerRecord> containers :
        damage.containersWith(Damage.Harm.TABLE_COPY).stream()
            .gather(Gatherers.windowFixed(64))
            .toList()) {
      domain.rewriteTables(containers, store);
    }
  }

  private void salvage(Container container) throws IOException {
    List<RegionEntry> entries = new ArrayList<>();
    List<byte[]> sealed = new ArrayList<>();
    for (Region region : container.regions()) {
      try {
        sealed.add(store.readSealed(region));
        entries.add(region.entry());
      } catch (IOException e) {
        Failures.requireDamage(e);
      }
    }
    try (NewContainers out = domain.newContainersToFreeSpace(store)) {
      if (!entries.isEmpty()) {
        out.write(container.table().id().kind(), entries, sealed);
      }
      domain.containers().commit(out, List.of(container));
    }
    if (!store.isCloud()) {
      // The next repair would adopt it again. A unit's waits for a clean, which asks the head
      // first.
      store.delete(List.of(container.table().id()));
    }
  }
}
