package io.tiersift.engine.internal.clean;

import io.tiersift.engine.StoreException;
import io.tiersift.engine.internal.catalog.ContainerRecord;
import io.tiersift.engine.internal.container.Container;
import io.tiersift.engine.internal.container.NewContainers;
import io.tiersift.engine.internal.copy.Copiers;
import io.tiersift.engine.internal.copy.Means;
import io.tiersift.engine.internal.copy.Router;
import io.tiersift.engine.internal.copy.Routing;
import io.tiersift.engine.internal.copy.Survivor;
import io.tiersift.engine.internal.domain.Domain;
import io.tiersift.engine.internal.layout.Ownership;
import io.tiersift.engine.internal.mark.ChunkSet;
import io.tiersift.engine.internal.mark.Collector;
import io.tiersift.engine.internal.mark.ContainerUsage;
import io.tiersift.engine.internal.task.Phases;
import io.tiersift.format.ContainerKind;
import java.io.IOException;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Consumer;
import java.util.function.Predicate;

/** Carries out a plan, a batch at a time. */
final class CopyForward {
  private final Domain domain;
  private final CleanSite site;
  private final Means means;
  private final Router router;
  private final Copiers copiers;
  private long copiedBytes;
  private boolean leftMoreToDo;

  CopyForward(CleanSite site, Domain active, Means means, Router router) {
    this.site = site;
    this.means = means;
    this.router = router;
    domain = site.domain();
    copiers = new Copiers(domain, site.store(), active, means, site.prices());
  }

  long copiedBytes() {
    return copiedBytes;
  }

  /**
   * Whether the batches since the last call have made work for another pass: they copied a
   * duplicate, whose twin is now dead, or ended in small containers from several ways.
   */
  boolean takeLeftMoreToDo() {
    boolean left = leftMoreToDo;
    leftMoreToDo = false;
    return left;
  }

  /**
   * Returns the small containers that found nothing to merge with: one of each kind, or few more.
   */
  List<ContainerRecord> run(
      List<Batch> batches,
      Ownership ownership,
      Collector.Round round,
      Phases phases,
      Consumer<Batch> onDone)
      throws IOException {
    phases.begin("copy", batches.stream().mapToLong(batch -> batch.reclaims().size()).sum());
    Predicate<ContainerRecord> isSmall = container -> container.isSmall(domain.env().settings());
    // A batch's last container is often small. The next batch takes it along, or the next clean
    // would.
    List<ContainerRecord> leftovers = new ArrayList<>();
    Set<ContainerRecord> untouched = new LinkedHashSet<>();
    round.usages().stream().map(ContainerUsage::container).filter(isSmall).forEach(untouched::add);
    for (Batch batch : batches) {
      if (batch.copies() && domain.reserve().isHalfSpent()) {
        // Each batch leaves dead tables behind, and compacting those needs room of its own.
        throw new StoreException(StoreException.Kind.FULL, "the disk is too full to copy");
      }
      Map<ContainerRecord, Router.Splitting> sources = new LinkedHashMap<>();
      leftovers.stream()
          .filter(small -> small.id().kind() == batch.kind() && isWithinBudget(small))
          .forEach(small -> sources.put(small, Router.Splitting.NONE));
      leftovers.removeAll(sources.keySet());
      batch.reclaims().forEach(reclaim -> sources.put(reclaim.container(), reclaim.splitting()));
      untouched.removeAll(sources.keySet());
      round.watch().condemn(List.copyOf(sources.keySet()));
      phases.advance(0);
      reclaim(batch.kind(), sources, round.live(), ownership, phases).stream()
          .filter(isSmall)
          .forEach(leftovers::add);
      // Makes writers forget the tables of the containers that are gone.
      round.watch().condemn(List.of());
      onDone.accept(batch);
      phases.advance(batch.reclaims().size());
    }
    leftovers.addAll(untouched);
    leftMoreToDo |=
        !batches.isEmpty()
            && leftovers.stream()
                    .filter(small -> domain.store().isRemote(small.id().kind()))
                    .count()
                > 1;
    return leftovers;
  }

  /** The plan has no budget left over for a container that it does not know. */
  private boolean isWithinBudget(ContainerRecord leftover) {
    return !domain.store().isRemote(leftover.id().kind())
        || means.hasWorkers()
        || means.egressLeft() == Means.NO_LIMIT;
  }

  private List<ContainerRecord> reclaim(
      ContainerKind kind,
      Map<ContainerRecord, Router.Splitting> listings,
      ChunkSet live,
      Ownership ownership,
      Phases phases)
      throws IOException {
    List<Container> sources = new ArrayList<>();
    Routing routing = new Routing();
    for (Map.Entry<ContainerRecord, Router.Splitting> listing : listings.entrySet()) {
      sources.add(domain.store().load(listing.getKey()));
      router.route(
          listing.getKey(),
          Survivor.in(sources.getLast(), domain, live),
          listing.getValue(),
          routing);
      phases.advance(0);
    }
    leftMoreToDo |= routing.copiesDuplicates();
    List<ContainerRecord> written;
    try (NewContainers out = domain.newContainersToFreeSpace(site.store())) {
      copiers.copy(kind, routing, ownership, out, phases);
      phases.advance(0);
      written = domain.containers().commit(out, sources).stream().map(Container::listing).toList();
      site.countWritten(out.metadataBytes());
    }
    copiedBytes += written.stream().mapToLong(ContainerRecord::sizeBytes).sum();
    site.countWritten(written.stream().mapToLong(domain.store()::storedBytes).sum());
    site.deleteUnlisted(List.copyOf(listings.keySet()));
    return written;
  }
}
