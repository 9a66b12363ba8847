package io.tiersift.engine.internal.check;

import static java.util.Objects.requireNonNull;

import io.tiersift.cloud.ObjectStore;
import io.tiersift.engine.internal.catalog.ContainerRecord;
import io.tiersift.engine.internal.catalog.DamageRecord;
import io.tiersift.engine.internal.catalog.TableLocation;
import io.tiersift.engine.internal.container.Confirmation;
import io.tiersift.engine.internal.container.Container;
import io.tiersift.engine.internal.container.ContainerStore;
import io.tiersift.engine.internal.container.Region;
import io.tiersift.engine.internal.domain.Domain;
import io.tiersift.engine.internal.task.Failures;
import io.tiersift.engine.internal.task.IoRunnable;
import io.tiersift.engine.internal.task.OrderedTasks;
import io.tiersift.engine.internal.tier.EgressBudget;
import io.tiersift.format.ContainerId;
import io.tiersift.format.ContainerKind;
import io.tiersift.format.ContainerTable;
import java.io.IOException;
import java.util.BitSet;
import java.util.HashMap;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/**
 * Examines every copy of a domain's containers and of their tables, and records what it finds as
 * the domain's known damage. The caller holds the maintenance lock. Safe for use by many threads.
 */
final class ContainerExam {
  /** Finds the size of a keeper's copy, or null if it has none. */
  private interface Sizes {
    @Nullable Long of(ObjectStore keeper, ContainerId id) throws IOException;
  }

  private final Domain domain;
  private final ContainerStore store;
  private final Sizes sizes;

  private final EgressBudget budget;

  private ContainerExam(Domain domain, Sizes sizes, EgressBudget budget) {
    this.budget = budget;
    this.domain = domain;
    this.sizes = sizes;
    store = domain.store();
  }

  /** For a few containers. It asks for each size. */
  static ContainerExam ofSome(Domain domain, EgressBudget budget) {
    return new ContainerExam(domain, ContainerExam::sizeOf, budget);
  }

  /** For all of them. It lists each keeper once. */
  static ContainerExam ofAll(Domain domain, EgressBudget budget) throws IOException {
    IdentityHashMap<ObjectStore, Map<String, Long>> listed = new IdentityHashMap<>();
    for (ContainerKind kind :
        List.of(ContainerKind.DATA, ContainerKind.TREE, ContainerKind.METADATA)) {
      for (ObjectStore keeper : domain.store().keepers(kind)) {
        Map<String, Long> found = listed.computeIfAbsent(keeper, _ -> new HashMap<>());
        keeper.list(kind.prefix(), entry -> found.put(entry.key(), entry.sizeBytes()));
      }
    }
    return new ContainerExam(
        domain, (keeper, id) -> requireNonNull(listed.get(keeper)).get(id.key()), budget);
  }

  static @Nullable Long sizeOf(ObjectStore keeper, ContainerId id) throws IOException {
    Map<String, Long> found = new HashMap<>();
    keeper.list(id.key(), entry -> found.put(entry.key(), entry.sizeBytes()));
    return found.get(id.key());
  }

  /**
   * Examines containers side by side. Throws if a store is out of reach, since that says nothing
   * about its containers.
   *
   * @param readsData says whose bytes to read. Those of a damaged container are read anyway, unless
   *     that is egress.
   */
  void run(
      List<ContainerRecord> containers, Predicate<ContainerRecord> readsData, IoRunnable afterEach)
      throws IOException {
    try (OrderedTasks checking = domain.env().ioStage(Math.min(16, 2 * domain.env().cores()))) {
      for (ContainerRecord container : containers) {
        DamageRecord known = domain.damage().all().get(container.number());
        boolean reads =
            readsData.test(container) || (known != null && !store.isRemote(container.id().kind()));
        checking.run(() -> new Findings(container, known, reads).record());
        afterEach.run();
      }
      checking.drain();
    }
  }

  /** The examination of one container. */
  private final class Findings {
    private final ContainerRecord listing;
    private final @Nullable DamageRecord known;
    private final boolean readsData;
    private DamageRecord.TableState tableState = DamageRecord.TableState.WHOLE;
    private boolean hasBadCopy;
    private boolean hasWrongSize;
    // The first is kept, since the rest tend to follow from it.
    private @Nullable String problem;

    Findings(ContainerRecord listing, @Nullable DamageRecord known, boolean readsData) {
      this.listing = listing;
      this.known = known;
      this.readsData = readsData;
    }

    void record() throws IOException {
      ContainerTable table = examineTable();
      BitSet lost = table == null ? new BitSet() : examineRegions(table);
      boolean hadLostTable = known != null && known.table() == DamageRecord.TableState.LOST;
      // A file that is missing or cut may be put back, and must then be read again.
      boolean isExact =
          (readsData && !hasWrongSize)
              || (table == null && hadLostTable && requireNonNull(known).isExact());
      if (!readsData
          && known != null
          && known.hasBadCopy()
          && (table == null || !isWholeAgain(table, known))) {
        lost.or(known.lostRegions());
        hasBadCopy = true;
        isExact = known.isExact() && !hasWrongSize;
        problem = known.problem();
      }
      if (hadLostTable && table != null) {
        domain.containers().indexAgain(new Container(listing, table));
      }
      if (problem != null) {
        domain
            .damage()
            .set(listing, new DamageRecord(tableState, hasBadCopy, lost, isExact, problem));
      } else if (known != null) {
        domain.damage().set(listing, null);
      }
    }

    /** Returns the table if any copy of it is whole, or it can be rebuilt. */
    private @Nullable ContainerTable examineTable() throws IOException {
      TableLocation at = listing.table();
      ContainerTable table = null;
      for (ObjectStore keeper : store.keepersOfTable(listing.hasRebuildableTable())) {
        if (sizeIn(keeper, at.container(), at.containerBytes()) != at.containerBytes()) {
          tableState = DamageRecord.TableState.BAD_COPY;
        }
        if (table == null || readsData || known != null || !isBucket(keeper)) {
          try {
            table = store.readTable(keeper, listing.id(), at);
          } catch (IOException e) {
            report(keeper, e);
            tableState = DamageRecord.TableState.BAD_COPY;
          }
        }
      }
      if (store.isCloud() && known != null && known.table() != DamageRecord.TableState.WHOLE) {
        confirmHolder(at);
      }
      if (table == null && (readsData || !store.isRemote(listing.id().kind()))) {
        table = store.rebuildTable(listing);
      }
      tableState = table == null ? DamageRecord.TableState.LOST : tableState;
      return table;
    }

    /** The damage may lie in a dead table. A move would meet it there again, so it counts. */
    private void confirmHolder(TableLocation at) throws IOException {
      try {
        new Confirmation(store).ofTables(at);
      } catch (IOException e) {
        report(store.home(), e);
        tableState = DamageRecord.TableState.BAD_COPY;
      }
    }

    /** Returns the regions that no copy has whole. */
    private BitSet examineRegions(ContainerTable table) throws IOException {
      BitSet lost = new BitSet();
      lost.set(0, table.regions().size());
      for (ObjectStore keeper : store.keepers(listing.id().kind())) {
        long size = sizeIn(keeper, listing.id(), listing.sizeBytes());
        BitSet bad = badRegions(keeper, table, (int) Math.min(size, listing.sizeBytes()));
        hasWrongSize |= size != listing.sizeBytes();
        hasBadCopy |= hasWrongSize || !bad.isEmpty();
        lost.and(bad);
      }
      return lost;
    }

    private BitSet badRegions(ObjectStore keeper, ContainerTable table, int presentBytes)
        throws IOException {
      // Trees are what a check without data is about, so it reads every local copy of them.
      boolean reads =
          presentBytes > 0
              && (readsData || (listing.id().kind() == ContainerKind.TREE && !isBucket(keeper)));
      byte[] bytes = reads ? readWhole(keeper, presentBytes) : null;
      BitSet bad = new BitSet();
      for (Region region : Region.allOf(table)) {
        if (region.offset() + region.sealedBytes() > presentBytes
            || (reads && !opens(keeper, region, bytes))) {
          bad.set(region.index());
        }
      }
      return bad;
    }

    /** Returns null if the disk cannot read all of it. Its regions are then read one by one. */
    private byte @Nullable [] readWhole(ObjectStore keeper, int bytes) throws IOException {
      try {
        return ContainerStore.read(keeper, listing.id(), 0, bytes);
      } catch (IOException e) {
        Failures.requireDamage(e);
        return null;
      }
    }

    private boolean opens(ObjectStore keeper, Region region, byte @Nullable [] container)
        throws IOException {
      byte[] plain = new byte[region.chunks().plainBytes()];
      try {
        if (container != null) {
          store.open(region, container, 0, plain);
        } else {
          store.open(
              region,
              ContainerStore.read(keeper, listing.id(), region.offset(), region.sealedBytes()),
              region.offset(),
              plain);
        }
        return true;
      } catch (IOException e) {
        report(keeper, e);
        return false;
      }
    }

    /**
     * Whether a unit's data container has been put back, or never was damaged. The provider's
     * checksum is from the upload, so one of the lost regions is read as well.
     */
    private boolean isWholeAgain(ContainerTable table, DamageRecord damage) throws IOException {
      try {
        if (!new Confirmation(store).ofContainer(table)) {
          return false;
        }
        Region first = new Region(table, Math.max(0, damage.lostRegions().nextSetBit(0)));
        return budget.trySpend(first.sealedBytes()) && opens(store.home(), first, null);
      } catch (IOException e) {
        Failures.requireDamage(e);
        return false;
      }
    }

    /** Returns 0 for a copy that is missing, and reports any but the expected size. */
    private long sizeIn(ObjectStore keeper, ContainerId id, int expected) throws IOException {
      Long size = sizes.of(keeper, id);
      if (size == null || size != expected) {
        report(
            keeper,
            "container "
                + id
                + (size == null ? " is missing" : " has " + size + " bytes, expected " + expected));
      }
      return size == null ? 0 : size;
    }

    private void report(ObjectStore keeper, IOException damage) throws IOException {
      Failures.requireDamage(damage);
      report(keeper, String.valueOf(damage.getMessage()));
    }

    private void report(ObjectStore keeper, String what) {
      String copy =
          !keeper.equals(store.secondKeeper())
              ? ""
              : store.isCloud() ? " (local copy)" : " (spare copy)";
      problem = problem == null ? what + copy : problem;
    }

    private boolean isBucket(ObjectStore keeper) {
      return store.isCloud() && keeper.equals(store.home());
    }
  }
}
