package io.tiersift.engine.internal.integrity;

import static java.util.Objects.requireNonNull;

import io.tiersift.engine.internal.catalog.ContainerSequence;
import io.tiersift.engine.internal.catalog.DamageRecord;
import io.tiersift.engine.internal.chunks.container.ChecksumProbe;
import io.tiersift.engine.internal.chunks.container.Container;
import io.tiersift.engine.internal.chunks.container.ContainerStore;
import io.tiersift.engine.internal.chunks.container.DeltaChunk;
import io.tiersift.engine.internal.chunks.container.ListedFiles;
import io.tiersift.engine.internal.chunks.container.Region;
import io.tiersift.engine.internal.chunks.domain.ChunkReader;
import io.tiersift.engine.internal.chunks.domain.Domain;
import io.tiersift.engine.internal.chunks.domain.DomainReader;
import io.tiersift.engine.internal.chunks.domain.EgressBudget;
import io.tiersift.engine.internal.chunks.index.IndexedContainers;
import io.tiersift.engine.internal.env.Environment;
import io.tiersift.engine.internal.env.Failures;
import io.tiersift.format.ContainerId;
import io.tiersift.format.ContainerKind;
import io.tiersift.format.ContainerTable;
import io.tiersift.format.journal.ContainerRecord;
import io.tiersift.format.journal.TableLocation;
import io.tiersift.io.task.IoRunnable;
import io.tiersift.io.task.OrderedTasks;
import io.tiersift.objectstore.ObjectStore;
import java.io.IOException;
import java.util.BitSet;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.function.Predicate;
import java.util.stream.LongStream;
import org.jspecify.annotations.Nullable;

/**
 * Examines every copy of a domain's containers and of their tables, and records what it finds as
 * the domain's known damage. The caller holds the maintenance lock. Safe for use by many threads.
 */
final class ContainerExam {
  private static final long MISSING = -1;

  /** Finds the size of a backend's copy, or null if it has none. */
  private interface Sizes {
    @Nullable Long of(ObjectStore backend, ContainerId id) throws IOException;
  }

  private final IndexedContainers indexed;
  private final DomainReader reader;
  private final Environment env;
  private final ContainerStore store;
  private final Sizes sizes;

  private final EgressBudget budget;

  private ContainerExam(Domain domain, Sizes sizes, EgressBudget budget) {
    this.budget = budget;
    indexed = domain.containers();
    reader = domain.reader();
    env = domain.env();
    this.sizes = sizes;
    store = indexed.store();
  }

  /** Returns an exam for a few containers, which asks for the size of each. */
  static ContainerExam ofSome(Domain domain, EgressBudget budget) {
    return new ContainerExam(domain, ContainerStore::sizeOf, budget);
  }

  /**
   * Returns an exam for many of a domain's containers, which gets their sizes by listing each
   * backend once.
   */
  static ContainerExam ofAll(Domain domain, ContainerSequence containers, EgressBudget budget)
      throws IOException {
    ListedFiles files = new ListedFiles(containers);
    IdentityHashMap<ObjectStore, long[]> listed = new IdentityHashMap<>();
    for (ContainerKind kind :
        List.of(ContainerKind.DATA, ContainerKind.TREE, ContainerKind.METADATA)) {
      for (ObjectStore backend : domain.store().backendsFor(kind)) {
        long[] sizes =
            listed.computeIfAbsent(
                backend, _ -> LongStream.generate(() -> MISSING).limit(files.size()).toArray());
        backend.list(
            kind.prefix(),
            entry -> {
              int number = files.numberOf(entry.key());
              if (number != ListedFiles.NONE) {
                sizes[number] = entry.sizeBytes();
              }
            });
      }
    }
    Sizes sizes =
        (backend, id) -> {
          long size = requireNonNull(listed.get(backend))[files.numberOf(id)];
          return size == MISSING ? null : size;
        };
    return new ContainerExam(domain, sizes, budget);
  }

  /**
   * Examines containers in parallel. Throws if a backend is out of reach, since that says nothing
   * about its containers.
   *
   * @param readsData says whose bytes to read, and is asked once for each, in order. Those of a
   *     damaged container are read anyway, unless that is egress.
   */
  void run(ContainerSequence containers, Predicate<ContainerRecord> readsData, IoRunnable afterEach)
      throws IOException {
    try (OrderedTasks checking = env.ioStage(Math.min(16, 2 * env.cores()))) {
      containers.forEach(
          container -> {
            DamageRecord known = indexed.damage().all().get(container.number());
            boolean reads =
                readsData.test(container)
                    || (known != null && !store.isRemote(container.id().kind()));
            checking.run(() -> new Examination(container, known, reads).record());
            afterEach.run();
          });
      checking.drain();
    }
  }

  /** The examination of one container. */
  private final class Examination {
    private final ContainerRecord listing;
    private final @Nullable DamageRecord known;
    private final boolean readsData;
    private final ChunkReader bases = reader.newChunkReader();
    private DamageRecord.TableState tableState = DamageRecord.TableState.WHOLE;
    private boolean hasBadCopy;
    private boolean hasWrongSize;
    // Only the first problem is kept, since the rest tend to follow from it.
    private @Nullable String problem;

    Examination(ContainerRecord listing, @Nullable DamageRecord known, boolean readsData) {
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
        indexed.indexAgain(new Container(listing, table));
      }
      if (problem != null) {
        indexed
            .damage()
            .set(listing, new DamageRecord(tableState, hasBadCopy, lost, isExact, problem));
      } else if (known != null) {
        indexed.damage().set(listing, null);
      }
    }

    /** Returns the table if any copy of it is whole, or it can be rebuilt. */
    private @Nullable ContainerTable examineTable() throws IOException {
      TableLocation at = listing.table();
      ContainerTable table = null;
      for (ObjectStore backend : store.backendsForTable(listing.hasRebuildableTable())) {
        if (sizeIn(backend, at.container(), at.containerBytes()) != at.containerBytes()) {
          tableState = DamageRecord.TableState.BAD_COPY;
        }
        if (table == null
            || readsData
            || known != null
            || store.placement().isOnLocalDisk(backend)) {
          try {
            table = store.readTable(backend, listing.id(), at);
          } catch (IOException e) {
            report(backend, e);
            tableState = DamageRecord.TableState.BAD_COPY;
          }
        }
      }
      if (store.hasRemoteHome()
          && known != null
          && known.table() != DamageRecord.TableState.WHOLE) {
        confirmHolder(at);
      }
      if (table == null && (readsData || !store.isRemote(listing.id().kind()))) {
        table = store.rebuildTable(listing);
      }
      tableState = table == null ? DamageRecord.TableState.LOST : tableState;
      return table;
    }

    /**
     * Confirms the checksum of the whole metadata container in the bucket. The damage may lie in a
     * dead table there, but a move would meet it again, so it counts.
     */
    private void confirmHolder(TableLocation at) throws IOException {
      try {
        new ChecksumProbe(store).confirmMetadata(at);
      } catch (IOException e) {
        report(store.home(), e);
        tableState = DamageRecord.TableState.BAD_COPY;
      }
    }

    /** Returns the regions that no copy has whole. */
    private BitSet examineRegions(ContainerTable table) throws IOException {
      BitSet lost = new BitSet();
      lost.set(0, table.regions().size());
      for (ObjectStore backend : store.backendsFor(listing.id().kind())) {
        long size = sizeIn(backend, listing.id(), listing.sizeBytes());
        BitSet bad = badRegions(backend, table, (int) Math.min(size, listing.sizeBytes()));
        hasWrongSize |= size != listing.sizeBytes();
        hasBadCopy |= hasWrongSize || !bad.isEmpty();
        lost.and(bad);
      }
      return lost;
    }

    private BitSet badRegions(ObjectStore backend, ContainerTable table, int presentBytes)
        throws IOException {
      // Trees are read from every local copy, even by a check that reads no data.
      boolean reads =
          presentBytes > 0
              && (readsData
                  || (listing.id().kind() == ContainerKind.TREE
                      && store.placement().isOnLocalDisk(backend)));
      byte[] bytes = reads ? readWhole(backend, presentBytes) : null;
      BitSet bad = new BitSet();
      for (Region region : Region.allOf(table)) {
        if (region.offset() + region.sealedBytes() > presentBytes
            || (reads && !opens(backend, region, bytes))) {
          bad.set(region.index());
        }
      }
      return bad;
    }

    /**
     * Reads one backend's copy in one request. Returns null if the disk cannot read all of it, and
     * its regions are then read one by one.
     */
    private byte @Nullable [] readWhole(ObjectStore backend, int bytes) throws IOException {
      try {
        return ContainerStore.read(backend, listing.id(), 0, bytes);
      } catch (IOException e) {
        Failures.rethrowUnlessDamage(e);
        return null;
      }
    }

    private boolean opens(ObjectStore backend, Region region, byte @Nullable [] container)
        throws IOException {
      byte[] plain = new byte[region.chunks().plainBytes()];
      try {
        if (container != null) {
          store.open(region, container, 0, plain);
        } else {
          store.open(
              region,
              ContainerStore.read(backend, listing.id(), region.offset(), region.sealedBytes()),
              region.offset(),
              plain);
        }
        // In a unit that would download the bases again, and no worker ever gets the key of a
        // region of deltas.
        if (region.holdsDeltas() && !store.hasRemoteHome()) {
          verifyDeltas(region, plain);
        }
        return true;
      } catch (IOException e) {
        report(backend, e);
        return false;
      }
    }

    /**
     * Rebuilds each delta down to its fingerprint. A base that cannot be read is damage of its own
     * container.
     */
    private void verifyDeltas(Region region, byte[] plain) throws IOException {
      for (int i = 0; i < region.chunks().size(); i++) {
        var _ = bases.rebuildIfBasesAreWhole(DeltaChunk.in(plain, region.chunks(), i), region);
      }
    }

    /**
     * Whether a unit's data container has been put back, or never was damaged. The provider's
     * checksum is from the upload, so one of the lost regions is read as well.
     */
    private boolean isWholeAgain(ContainerTable table, DamageRecord damage) throws IOException {
      try {
        if (!new ChecksumProbe(store).confirmContainer(table)) {
          return false;
        }
        Region first = new Region(table, Math.max(0, damage.lostRegions().nextSetBit(0)));
        return budget.trySpend(first.sealedBytes()) && opens(store.home(), first, null);
      } catch (IOException e) {
        Failures.rethrowUnlessDamage(e);
        return false;
      }
    }

    /**
     * Returns the size of a backend's copy, or 0 if it is missing. Any size but the expected one is
     * reported.
     */
    private long sizeIn(ObjectStore backend, ContainerId id, int expected) throws IOException {
      Long size = sizes.of(backend, id);
      if (size == null || size != expected) {
        report(
            backend,
            "container "
                + id
                + (size == null ? " is missing" : " has " + size + " bytes, expected " + expected));
      }
      return size == null ? 0 : size;
    }

    private void report(ObjectStore backend, IOException damage) throws IOException {
      Failures.rethrowUnlessDamage(damage);
      report(backend, String.valueOf(damage.getMessage()));
    }

    private void report(ObjectStore backend, String what) {
      String copy =
          backend.equals(store.secondBackend())
              ? " (" + store.placement().secondCopyName() + ")"
              : "";
      problem = problem == null ? what + copy : problem;
    }
  }
}
