package io.tiersift.engine.internal.integrity;

import io.tiersift.api.engine.StoreEvent;
import io.tiersift.engine.internal.catalog.ContainerSequence;
import io.tiersift.engine.internal.catalog.DamageList;
import io.tiersift.engine.internal.catalog.DamageRecord;
import io.tiersift.engine.internal.catalog.DeleteList;
import io.tiersift.engine.internal.catalog.MultipartTable;
import io.tiersift.engine.internal.chunks.container.Container;
import io.tiersift.engine.internal.chunks.container.ContainerStore;
import io.tiersift.engine.internal.chunks.domain.Domain;
import io.tiersift.engine.internal.chunks.domain.EgressBudget;
import io.tiersift.engine.internal.chunks.domain.OtherCopies;
import io.tiersift.engine.internal.chunks.index.KnownDamage;
import io.tiersift.engine.internal.env.Failures;
import io.tiersift.engine.internal.env.Phases;
import io.tiersift.engine.internal.tiering.tier.Tier;
import io.tiersift.engine.internal.tiering.tier.Tiers;
import io.tiersift.format.ContainerId;
import io.tiersift.format.ContainerKind;
import io.tiersift.format.ContainerTable;
import io.tiersift.format.journal.ContainerRecord;
import io.tiersift.io.disk.DiskErrors;
import io.tiersift.objectstore.ObjectStore;
import java.io.IOException;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.function.BiPredicate;
import java.util.function.Predicate;
import java.util.stream.Gatherers;

/**
 * Mends the known damage of one tier, as far as other copies allow. The caller holds the
 * maintenance lock. Unless it is told to forget, it drops nothing that an object needs.
 *
 * <ol>
 *   <li>It examines the damaged containers again, since they may have been put back.
 *   <li>It restores local files from their other copies, or from the replica, and writes anew the
 *       tables that still need it.
 *   <li>It fetches the lost chunks that objects need from other tiers.
 *   <li>It replaces each damaged container whose lost chunks are no longer needed.
 * </ol>
 */
final class Mend {
  private static final int TABLES_PER_COMMIT = 64;

  /**
   * The result of a mend.
   *
   * @param mended the problems that are gone
   * @param problems those that stay, and what kept them from being mended
   */
  record Outcome(
      long objects, List<String> mended, List<String> problems, List<String> damagedObjects) {}

  private final Tier tier;
  private final Tiers tiers;
  private final Domain domain;
  private final KnownDamage damage;
  private final DamageList list;
  private final OtherCopies elsewhere;
  private final EgressBudget budget;
  private boolean mayDropLostChunks;
  private final Phases phases;
  private final Map<Long, String> problemsBefore = new TreeMap<>();
  private final Set<String> mended = new LinkedHashSet<>();
  private final List<String> obstacles = new ArrayList<>();
  private boolean mayChange;

  /**
   * Prepares a mend. With {@code mayDropLostChunks} it is a repair, which drops lost chunks and the
   * parts of uploads that need them.
   */
  Mend(Tier tier, Tiers tiers, EgressBudget budget, boolean mayDropLostChunks, Phases phases) {
    this.tier = tier;
    this.tiers = tiers;
    this.budget = budget;
    this.mayDropLostChunks = mayDropLostChunks;
    this.phases = phases;
    domain = tier.domain();
    damage = domain.damage();
    list = new DamageList(domain.catalog(), domain.tier());
    elsewhere = new OtherCopies(tiers, domain.tier(), budget);
  }

  /**
   * Runs the mend. With {@code walksTrees} it examines every object even if no chunk is known to be
   * lost.
   */
  Outcome run(boolean walksTrees) throws IOException {
    damage.setWantsMending(false);
    boolean hadDamage = !damage.all().isEmpty() || list.hasUnfinishedMend();
    mayChange = hadDamage && mayChangeContainers();
    if (tier.isJournalled() && mayChange) {
      list.setUnpublishedMend(true);
    }
    mendCopies();
    // Damage that is found from here on was not weighed by the walk, so it waits for the next mend.
    Map<Long, DamageRecord> examined = mayChange ? new TreeMap<>(damage.all()) : Map.of();
    long objects = 0;
    List<String> damagedObjects = List.of();
    if (walksTrees || damage.hasLostChunks() || list.objects().count() > 0) {
      try (TreeMend trees =
          new TreeMend(
              domain.writer(), domain.catalog(), elsewhere, mayChange || !tier.isRemote())) {
        trees.run(phases);
        objects = trees.objects();
        damagedObjects = trees.damagedObjects();
        noteOutcomeOf(trees);
        salvage(examined, trees::mayNeed);
      }
    } else {
      salvage(examined, (_, record) -> record.hasLostChunks());
    }
    if (tier.isJournalled() && mayChange) {
      tier.publish(tier.home());
      list.setUnpublishedMend(false);
    }
    return outcome(objects, damagedObjects);
  }

  /**
   * Whether this store may list and unlist the tier's containers. If not, it only restores the
   * copies on the local disk.
   */
  private boolean mayChangeContainers() throws IOException {

    if (!domain.catalog().isComplete() || tier.isReadOnly()) {
      return false;
    }
    try {
      tier.requireOwned(tier.home());
      return true;
    } catch (IOException e) {
      Failures.rethrowIfStopped(e);
      obstacles.add(domain.tier() + " could not be mended: " + DiskErrors.describe(e));
      return false;
    }
  }

  private void mendCopies() throws IOException {
    if (damage.all().isEmpty()) {
      return;
    }
    phases.begin("mend of " + domain.tier(), 0);

    Map<ContainerId, List<ContainerRecord>> holders = badTableHolders();
    Set<ContainerRecord> suspects = new LinkedHashSet<>(damaged(_ -> true));
    holders.values().forEach(suspects::addAll);
    Map<ContainerRecord, ContainerTable> downloaded = examine(List.copyOf(suspects));

    LocalCopies copies = new LocalCopies(domain.store(), domain.reserve());
    for (List<ContainerRecord> described : badTableHolders().values()) {
      copies.restoreTables(described);
    }
    for (ContainerRecord container : damaged(DamageRecord::hasBadCopy)) {
      if (container.id().kind() == ContainerKind.TREE) {
        copies.restoreContainer(container);
      }
    }
    examineWithoutEgress();
    restoreFromReplica(copies);
    if (mayChange) {
      rewriteTables(downloaded);
      examineWithoutEgress();
    }
  }

  private void restoreFromReplica(LocalCopies copies) throws IOException {
    Optional<ObjectStore> replica = domain.store().placement().replica();
    if (replica.isEmpty() || damage.all().isEmpty()) {
      return;
    }
    Optional<String> obstacle =
        new ReplicaRestore(copies, replica.get(), budget)
            .run(
                badTableHolders().values(),
                damaged(record -> record.hasBadCopy() || record.hasLostChunks()));
    if (obstacle.isPresent()) {
      obstacles.add(domain.tier() + " could not be mended from the replica: " + obstacle.get());
      mayDropLostChunks = false;
    }
    examineWithoutEgress();
  }

  /**
   * Examines suspect containers, and returns the lost tables that it has rebuilt from downloads. It
   * downloads a unit's data container only to learn which regions are lost, or to rebuild its
   * table.
   */
  private Map<ContainerRecord, ContainerTable> examine(List<ContainerRecord> suspects)
      throws IOException {
    ContainerExam.ofSome(domain, budget)
        .run(
            ContainerSequence.of(suspects),
            container -> !isRemote(container),
            () -> phases.advance(1));
    noteProblems();
    List<ContainerRecord> vague = new ArrayList<>();
    for (ContainerRecord container :
        damaged(record -> !record.lostRegions().isEmpty() && !record.isExact())) {
      if (isRemote(container)
          && Objects.equals(
              ContainerStore.sizeOf(domain.store().home(), container.id()),
              (long) container.sizeBytes())
          && budget.trySpend(container.sizeBytes())) {
        vague.add(container);
      }
    }
    ContainerExam.ofSome(domain, budget)
        .run(ContainerSequence.of(vague), _ -> true, () -> phases.advance(1));
    Map<ContainerRecord, ContainerTable> rebuilt = new LinkedHashMap<>();
    for (ContainerRecord container :
        damaged(record -> record.table() != DamageRecord.TableState.WHOLE)) {
      DamageRecord record = damage.all().get(container.number());
      if (mayChange
          && isRemote(container)
          && record != null
          && record.table() == DamageRecord.TableState.LOST
          && !record.isExact()
          && budget.trySpend(container.sizeBytes())) {
        ContainerTable table = domain.store().rebuildTable(container);
        if (table != null) {
          rebuilt.put(container, table);
        } else {
          damage.set(container, record.exact());
        }
      }
    }
    return rebuilt;
  }

  private void examineWithoutEgress() throws IOException {
    ContainerExam.ofSome(domain, new EgressBudget(0))
        .run(ContainerSequence.of(damaged(_ -> true)), _ -> false, () -> phases.advance(1));
  }

  /**
   * The metadata containers that hold a damaged table, each with all the containers that it
   * describes.
   */
  private Map<ContainerId, List<ContainerRecord>> badTableHolders() throws IOException {
    Map<ContainerId, List<ContainerRecord>> holders = new LinkedHashMap<>();
    damaged(record -> record.table() != DamageRecord.TableState.WHOLE)
        .forEach(
            container -> holders.putIfAbsent(container.table().container(), new ArrayList<>()));
    if (!holders.isEmpty()) {
      domain
          .containers()
          .all()
          .forEach(
              container -> {
                List<ContainerRecord> described = holders.get(container.table().container());
                if (described != null) {
                  described.add(container);
                }
              });
    }
    return holders;
  }

  /**
   * Moves every table that can be read or rebuilt out of the damaged metadata containers, which a
   * clean then sweeps.
   */
  private void rewriteTables(Map<ContainerRecord, ContainerTable> downloaded) throws IOException {
    List<ContainerRecord> all = badTableHolders().values().stream().flatMap(List::stream).toList();
    for (List<ContainerRecord> some :
        all.stream().gather(Gatherers.windowFixed(TABLES_PER_COMMIT)).toList()) {
      List<Container> readable = new ArrayList<>();
      for (ContainerRecord listing : some) {
        try {
          ContainerTable table = downloaded.get(listing);
          readable.add(
              table != null ? new Container(listing, table) : domain.store().load(listing));
        } catch (IOException e) {
          Failures.rethrowUnlessDamage(e);
        }
      }
      if (!readable.isEmpty()) {
        var _ = domain.writer().rewriteTables(readable, domain.store());
      }
    }
  }

  private void noteOutcomeOf(TreeMend trees) throws IOException {
    if (trees.restoredChunks() > 0) {
      mended.add(
          "%s: %d lost chunks were restored from other copies"
              .formatted(domain.tier(), trees.restoredChunks()));
    }
    List<String> names = trees.damagedObjects();
    if (list.setObjects(names) && !names.isEmpty()) {
      domain
          .env()
          .events()
          .report(
              StoreEvent.Kind.DAMAGE_FOUND,
              "%s: %s cannot be read whole; check names all such objects, and backing their data up again heals them"
                  .formatted(
                      domain.tier(),
                      names.getFirst()
                          + (names.size() == 1 ? "" : " and " + (names.size() - 1) + " more")));
    }
    for (TreeMend.Part part : trees.damagedParts()) {
      String problem =
          "part %d of an open upload of %s is damaged"
              .formatted(part.stored().number(), part.upload().name());
      if (mayDropLostChunks && domain.catalog().isComplete()) {
        // The part is dropped, so that the upload cannot be completed until it is sent again.
        new MultipartTable(domain.catalog(), domain.env().clock())
            .drop(part.upload(), part.stored());
        mended.add(problem);
      } else {
        obstacles.add(problem);
      }
    }
  }

  private void salvage(Map<Long, DamageRecord> examined, BiPredicate<Long, DamageRecord> isNeeded)
      throws IOException {
    for (Map.Entry<Long, DamageRecord> entry : examined.entrySet()) {
      DamageRecord record = entry.getValue();
      ContainerRecord listing = domain.containers().listing(entry.getKey());
      // What the disk could not read may come back, so it is not forgotten.
      boolean mayForget = mayDropLostChunks && !DiskErrors.isMediaError(record.problem());
      // Newer damage may be in the very copies that the walk took for whole.
      boolean isAsExamined =
          mayForget
              ? record.equals(damage.all().get(entry.getKey()))
              : examined.entrySet().containsAll(damage.all().entrySet());
      // Another tier may need what only seems to be lost here.
      boolean mayHideLastCopies =
          record.mayOverstateLoss() && tiers.othersHaveDamagedObjects(domain.tier());
      if (listing != null
          && isAsExamined
          && (record.hasBadCopy() || record.hasLostChunks())
          && (mayForget || !(mayHideLastCopies || isNeeded.test(entry.getKey(), record)))) {
        new ContainerSalvage(
                domain.writer(),
                domain.containers(),
                new DeleteList(domain.catalog(), domain.tier()),
                budget,
                mayForget)
            .run(listing, record);
        if (isNeeded.test(entry.getKey(), record)) {
          problemsBefore.computeIfPresent(
              entry.getKey(), (_, problem) -> problem + "; its lost chunks were given up");
        }
        phases.advance(1);
      }
    }
  }

  private Outcome outcome(long objects, List<String> damagedObjects) {
    Set<String> left = new LinkedHashSet<>();
    damage.all().values().forEach(record -> left.add(damage.describe(record)));
    if (!left.isEmpty() || !damagedObjects.isEmpty()) {
      elsewhere
          .outOfReach()
          .forEach(
              (other, why) ->
                  obstacles.add(
                      "%s could not be mended from %s: %s".formatted(domain.tier(), other, why)));
      if (budget.wasExceeded()) {
        obstacles.add(
            "mending "
                + domain.tier()
                + " takes more downloads than the egress budget allows; give check a larger --egress-budget");
      }
    }
    problemsBefore.forEach(
        (number, problem) -> {
          if (!damage.all().containsKey(number) && !left.contains(problem)) {
            mended.add(problem);
          }
        });
    mended.forEach(
        problem -> domain.env().events().report(StoreEvent.Kind.MENDED, "mended: " + problem));
    left.addAll(obstacles);
    return new Outcome(objects, List.copyOf(mended), List.copyOf(left), damagedObjects);
  }

  private void noteProblems() {
    damage
        .all()
        .forEach((number, record) -> problemsBefore.putIfAbsent(number, damage.describe(record)));
  }

  private boolean isRemote(ContainerRecord container) {
    return domain.store().isRemote(container.id().kind());
  }

  /** The listed containers whose damage passes a test, oldest first. */
  private List<ContainerRecord> damaged(Predicate<DamageRecord> test) throws IOException {
    List<ContainerRecord> containers = new ArrayList<>();
    for (Map.Entry<Long, DamageRecord> entry : damage.all().entrySet()) {
      ContainerRecord listing =
          test.test(entry.getValue()) ? domain.containers().listing(entry.getKey()) : null;
      if (listing != null) {
        containers.add(listing);
      }
    }
    return containers;
  }
}
