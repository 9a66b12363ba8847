package io.tiersift.engine.internal.gc.layout;

import io.tiersift.engine.StoreException;
import io.tiersift.engine.internal.catalog.CatalogSnapshot;
import io.tiersift.engine.internal.catalog.ContainerSequence;
import io.tiersift.engine.internal.catalog.ObjectRecord;
import io.tiersift.engine.internal.catalog.Totals;
import io.tiersift.engine.internal.chunks.domain.ChunkFinder;
import io.tiersift.engine.internal.chunks.domain.ChunkReader;
import io.tiersift.engine.internal.chunks.domain.DomainReader;
import io.tiersift.engine.internal.env.Environment;
import io.tiersift.engine.internal.env.Failures;
import io.tiersift.engine.internal.env.Phases;
import io.tiersift.engine.internal.env.Settings;
import io.tiersift.engine.internal.gc.mark.ChunkSet;
import io.tiersift.engine.internal.gc.mark.PhysicalScan;
import io.tiersift.format.Reference;
import io.tiersift.format.journal.ContainerRecord;
import io.tiersift.io.task.IoConsumer;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;

/**
 * Finds the newest and oldest owner of chosen chunks, by carrying each object's {@link Signature}
 * from its root down in one physical scan. So its time follows what is stored. Chunks that its
 * memory has no room for stay without an owner.
 */
public final class OwnerSearch {
  private static final String PHASE = "owners";
  private static final int MAX_ATTEMPTS = 3;

  private static final long TREE_BYTES_ALWAYS_SCANNED = 64 << 20;
  private static final int HANDLED_BYTES_PER_TREE_BYTE = 8;
  // Reading an object's record takes about as long as scanning this many bytes of trees.
  private static final int TREE_BYTES_PER_OBJECT = 1024;

  private final List<DomainReader> domains;
  private final Settings settings;
  private final Phases phases;
  private final SignatureTable table;
  private boolean admittedAny;
  private int rootSignature;

  private OwnerSearch(List<DomainReader> domains, long expectedChunks, Phases phases) {
    this.domains = domains;
    this.phases = phases;
    Environment env = domains.getFirst().env();
    settings = env.settings();
    table =
        new SignatureTable(
            expectedChunks, settings.cleanMemoryBytes() / 5, env.random().nextLong());
  }

  /**
   * Whether a search is worth its cost for work on {@code handledBytes}. A search scans all names
   * and trees, which is too much if those are large and the work is small beside them.
   */
  public static boolean isWorthRunning(List<DomainReader> domains, long handledBytes)
      throws IOException {
    long treeBytes = 0;
    for (DomainReader domain : domains) {
      Totals totals = domain.totals();
      treeBytes +=
          totals.get(Totals.Figure.TREE_BYTES) + totals.occupants() * TREE_BYTES_PER_OBJECT;
    }
    return treeBytes
        <= Math.max(TREE_BYTES_ALWAYS_SCANNED, handledBytes / HANDLED_BYTES_PER_TREE_BYTE);
  }

  /**
   * Finds the owners of the live chunks in containers that a clean will copy. If memory is short,
   * the first containers are served first. The active tier's backups count as owners of a unit's
   * chunks too, since they have yet to move there.
   */
  public static Ownership forClean(
      DomainReader domain,
      DomainReader active,
      List<ContainerRecord> sources,
      ChunkSet live,
      Phases phases)
      throws IOException {
    if (sources.isEmpty()) {
      return Ownership.UNKNOWN;
    }
    return find(
        Stream.of(domain, active).distinct().toList(),
        ContainerRecord.chunksIn(sources),
        phases,
        search ->
            domain
                .scanTables(sources, phases)
                .forEachChunk(
                    chunk ->
                        search.admittedAny |= live.contains(chunk) && search.table.admit(chunk)));
  }

  /**
   * Finds the owners of the chunks that a move will send: those of some objects of the active tier
   * that the unit lacks.
   */
  public static Ownership forMove(
      DomainReader active, DomainReader unit, List<ObjectRecord> objects, Phases phases)
      throws IOException {
    long movedBytes = objects.stream().mapToLong(object -> object.root().length()).sum();
    // Objects that fill no region are sent in the order of their age, which is their layout
    // already.
    int regionBytes = active.env().settings().regionBytes();
    if (objects.stream().allMatch(object -> object.root().length() < regionBytes)
        || !isWorthRunning(List.of(active), movedBytes)) {
      return Ownership.UNKNOWN;
    }
    long expected =
        Math.min(
            active.totals().get(Totals.Figure.CHUNKS),
            objects.size() + 2 * movedBytes / active.env().settings().chunkBytes());
    return find(
        List.of(active),
        expected,
        phases,
        search -> {
          ChunkReader nodes = active.newChunkReader();
          ChunkFinder inUnit = unit.newFinder();
          for (ObjectRecord object : objects) {
            search.admitLacking(object.root(), nodes, inUnit);
            phases.allowStop();
          }
        });
  }

  /**
   * Runs a search, and repeats it a few times if tree containers were deleted meanwhile. A clean of
   * the active tier can do that, and the search then misses owners.
   */
  private static Ownership find(
      List<DomainReader> domains, long expectedChunks, Phases phases, IoConsumer<OwnerSearch> admit)
      throws IOException {
    for (int attempt = 1; ; attempt++) {
      List<ContainerSequence> trees = new ArrayList<>();
      long deltas = 0;
      for (DomainReader domain : domains) {
        trees.add(domain.containers().all().trees());
        deltas += BaseOwners.mostDeltasIn(domain);
      }
      long before = countOf(trees);
      Ownership found = new OwnerSearch(domains, expectedChunks + deltas, phases).run(admit);
      if (attempt == MAX_ATTEMPTS || countOf(trees) == before) {
        return found;
      }
    }
  }

  /**
   * Admits to the table each chunk of a tree that the unit lacks. Nodes are admitted too, so that
   * each is read once however many trees have it.
   */
  private void admitLacking(Reference chunk, ChunkReader nodes, ChunkFinder inUnit)
      throws IOException {
    if (!table.isFull()
        && inUnit.find(chunk.fingerprint()) == null
        && table.admit(chunk.fingerprint())) {
      admittedAny = true;
      if (!chunk.isData()) {
        for (Reference child : nodes.readNode(chunk).children()) {
          admitLacking(child, nodes, inUnit);
        }
      }
    }
  }

  private Ownership run(IoConsumer<OwnerSearch> admit) throws IOException {
    phases.begin(PHASE, 0);
    try (CatalogSnapshot names = domains.getFirst().snapshot()) {
      Owners owners = Owners.in(domains.stream().map(DomainReader::tier).toList(), names);
      if (!owners.areSeveral()) {
        return Ownership.UNKNOWN;
      }
      admit.accept(this);
      for (DomainReader domain : domains) {
        if (admittedAny && hasRoomForNodesOf(domain)) {
          BaseOwners bases = new BaseOwners(domain, table, phases);
          bases.admitDeltas();
          trace(domain, names, owners);
          bases.handDown();
        }
      }
      return new Ownership(table);
    } catch (IOException e) {
      // A bad sector under another object must not keep this one from leaving the disk.
      if (Thread.currentThread().isInterrupted()
          || Failures.kindOf(e) == StoreException.Kind.STOPPED) {
        throw e;
      }
      return Ownership.UNKNOWN;
    }
  }

  private boolean hasRoomForNodesOf(DomainReader domain) throws IOException {
    // Each node takes about 8 bytes: a signature, a tag and its bits of the hash function.
    long nodes = domain.totals().get(Totals.Figure.TREE_CHUNKS);
    return nodes < 1 << 30 && nodes * Long.BYTES <= settings.cleanMemoryBytes() / 4;
  }

  private void trace(DomainReader domain, CatalogSnapshot names, Owners owners) throws IOException {
    PhysicalScan.Roots roots =
        visitor ->
            names.forEachObjectIn(
                domain.tier(),
                object -> {
                  rootSignature = Signature.of(owners.rankOf(object));
                  visitor.accept(object.root());
                });
    PhysicalScan.trace(
        domain, roots, this::edgesFor, settings.cleanMemoryBytes() / 4, PHASE, phases);
  }

  private PhysicalScan.Edges edgesFor(long nodeSlots) {
    int[] ofNodes = new int[Math.toIntExact(nodeSlots)];
    return (parent, children, slots) -> join(parent, children, slots, ofNodes);
  }

  /** Hands a parent's signature down to its children. */
  private synchronized void join(
      long parent, List<Reference> children, long[] slots, int[] ofNodes) {
    int signature = parent == PhysicalScan.NO_SLOT ? rootSignature : ofNodes[(int) parent];
    for (int i = 0; i < slots.length; i++) {
      if (children.get(i).isData()) {
        table.join(children.get(i).fingerprint(), signature);
      } else if (slots[i] != PhysicalScan.NO_SLOT) {
        ofNodes[(int) slots[i]] = Signature.join(ofNodes[(int) slots[i]], signature);
      }
    }
  }

  private static long countOf(List<ContainerSequence> sequences) throws IOException {
    long count = 0;
    for (ContainerSequence sequence : sequences) {
      count += sequence.count();
    }
    return count;
  }
}
