package io.tiersift.engine.internal.integrity;

import static java.util.Objects.requireNonNull;

import io.tiersift.engine.internal.catalog.DamageRecord;
import io.tiersift.engine.internal.catalog.DeleteList;
import io.tiersift.engine.internal.chunks.container.Container;
import io.tiersift.engine.internal.chunks.container.ContainerStore;
import io.tiersift.engine.internal.chunks.container.NewContainers;
import io.tiersift.engine.internal.chunks.container.Region;
import io.tiersift.engine.internal.chunks.container.TableRebuild;
import io.tiersift.engine.internal.chunks.domain.ChunkFinder;
import io.tiersift.engine.internal.chunks.domain.DomainWriter;
import io.tiersift.engine.internal.chunks.domain.EgressBudget;
import io.tiersift.engine.internal.chunks.domain.Holds;
import io.tiersift.engine.internal.chunks.index.ChunkLocation;
import io.tiersift.engine.internal.chunks.index.IndexedContainers;
import io.tiersift.engine.internal.env.Failures;
import io.tiersift.format.journal.ContainerRecord;
import io.tiersift.io.disk.DiskErrors;
import io.tiersift.objectstore.ObjectStore;
import java.io.IOException;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.TreeSet;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Replaces a damaged container by a new one of its whole regions. The caller holds the maintenance
 * lock.
 *
 * @param mayDropLostChunks whether lost chunks may be dropped though an object needs them, as in a
 *     repair
 */
record ContainerSalvage(
    DomainWriter writer,
    IndexedContainers containers,
    DeleteList deleteList,
    EgressBudget budget,
    boolean mayDropLostChunks) {
  /**
   * Replaces one container. It does nothing if the egress budget does not allow it, or, unless it
   * may forget, if it meets more damage than was known.
   */
  void run(ContainerRecord listing, DamageRecord damage) throws IOException {
    try (Holds.Watch watch = writer.reader().watch(_ -> {})) {
      watch.condemn(List.of(listing));
      if (damage.table() == DamageRecord.TableState.LOST) {
        replaceTableless(listing);
      } else {
        replace(containers.store().load(listing), damage);
      }
    }
  }

  private void replace(Container container, DamageRecord damage) throws IOException {
    // A region that only seems to be lost must be tried before it is forgotten.

    Map<Boolean, List<Region>> byLoss =
        container.regions().stream()
            .collect(
                Collectors.partitioningBy(
                    region -> !mayDropLostChunks && damage.lostRegions().get(region.index())));
    List<Region> wanted = requireNonNull(byLoss.get(false));
    if (!mayRead(container.listing(), wanted.stream().mapToLong(Region::sealedBytes).sum())) {
      return;
    }
    long discoveries = containers.damage().discoveries();
    List<TableRebuild.WholeRegion> whole = new ArrayList<>();
    for (Region region : wanted) {
      try {
        whole.add(
            new TableRebuild.WholeRegion(region.entry(), containers.store().readSealed(region)));
      } catch (IOException e) {
        Failures.rethrowUnlessDamage(e);
        if (DiskErrors.isMediaError(e)) {
          return;
        }
      }
    }
    verifyOtherCopies(requireNonNull(byLoss.get(true)));
    if (mayDropLostChunks
        || (whole.size() == wanted.size() && containers.damage().discoveries() == discoveries)) {
      try (NewContainers out = write(container.listing(), whole)) {
        containers.commit(out, List.of(container));
      }
      deleteIfLocal(container.listing());
    }
  }

  /**
   * Reads, or in a bucket confirms, the copies that stand in for lost regions. Damage there is
   * noted.
   */
  private void verifyOtherCopies(List<Region> lost) throws IOException {
    ChunkFinder finder = writer.reader().newFinder();
    Map<Region, Long> standIns = new LinkedHashMap<>();
    for (Region region : lost) {
      for (int chunk = 0; chunk < region.chunks().size(); chunk++) {
        ChunkLocation copy = finder.find(region.chunks().fingerprint(chunk));
        // The lost copy may be a base, and then only a whole one stands in for it.
        ChunkLocation whole = finder.findWhole(region.chunks().fingerprint(chunk));
        for (ChunkLocation standIn : whole != null ? List.of(whole) : partsOf(copy)) {
          standIns.put(standIn.region(), standIn.containerNumber());
        }
      }
    }
    try {
      if (containers.store().hasRemoteHome()) {
        writer.reader().homeVerifier().confirm(new TreeSet<>(standIns.values()));
      } else {
        for (Region region : standIns.keySet()) {
          var _ = containers.store().readSealed(region);
        }
      }
    } catch (IOException e) {
      Failures.rethrowUnlessDamage(e);
    }
  }

  private static List<ChunkLocation> partsOf(@Nullable ChunkLocation copy) {
    return copy == null
        ? List.of()
        : Stream.concat(Stream.of(copy), copy.bases().stream()).toList();
  }

  /**
   * Unlists a container whose table is lost. Regions of format version 2 describe themselves, so a
   * repair first copies those that are whole into a new container.
   */
  private void replaceTableless(ContainerRecord listing) throws IOException {
    ObjectStore backend = containers.store().backendsFor(listing.id().kind()).getFirst();
    Long size = ContainerStore.sizeOf(backend, listing.id());
    int present =
        size == null || !mayDropLostChunks ? 0 : (int) Math.min(size, listing.sizeBytes());
    if (!mayRead(listing, present)) {
      return;
    }
    byte[] bytes =
        present == 0 ? new byte[0] : ContainerStore.read(backend, listing.id(), 0, present);
    try (NewContainers out =
        write(listing, TableRebuild.wholeRegions(listing.id(), bytes, containers.store()))) {
      containers.commit(out, List.of());
    }
    containers.unlist(List.of(listing));
  }

  private boolean mayRead(ContainerRecord listing, long bytes) {
    return !containers.store().isRemote(listing.id().kind()) || budget.trySpend(bytes);
  }

  private NewContainers write(ContainerRecord old, List<TableRebuild.WholeRegion> regions)
      throws IOException {
    NewContainers out = writer.newContainersToFreeSpace(containers.store());
    try {
      if (!regions.isEmpty()) {
        out.write(
            old.id().kind(),
            regions.stream().map(TableRebuild.WholeRegion::entry).toList(),
            regions.stream().map(TableRebuild.WholeRegion::sealed).toList());
        out.verifyTables();
      }
      return out;
    } catch (IOException | RuntimeException e) {
      out.close();
      throw e;
    }
  }

  /**
   * Deletes a replaced container of the active tier, which the next repair would otherwise adopt
   * again. A unit's container is left for a clean, which updates the head first.
   */
  private void deleteIfLocal(ContainerRecord listing) throws IOException {
    if (!containers.store().hasRemoteHome()) {
      containers.store().delete(List.of(listing.id()));
      deleteList.drop(List.of(listing.id()));
    }
  }
}
