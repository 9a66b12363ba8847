package io.tiersift.engine.internal.layout;

import io.tiersift.engine.internal.catalog.ContainerRecord;
import io.tiersift.engine.internal.catalog.ObjectRecord;
import io.tiersift.engine.internal.catalog.Snapshot;
import io.tiersift.engine.internal.domain.ChunkFinder;
import io.tiersift.engine.internal.domain.ChunkReader;
import io.tiersift.engine.internal.domain.Domain;
import io.tiersift.engine.internal.env.Environment;
import io.tiersift.engine.internal.env.Settings;
import io.tiersift.engine.internal.mark.ChunkSet;
import io.tiersift.engine.internal.mark.PhysicalScan;
import io.tiersift.engine.internal.task.IoConsumer;
import io.tiersift.engine.internal.task.Phases;
import io.tiersift.format.ContainerId;
import io.tiersift.format.ContainerKind;
import io.tiersift.format.Reference;
import java.io.IOException;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.stream.Stream;

/**
 * Carries signatures from the roots down to chosen chunks, in one physical scan. So its time
 * follows what is stored. Chunks that its memory has no room for stay without an owner.
 */
public final class OwnerSearch {
  private static final String PHASE = "owners";
  private static final int MAX_ATTEMPTS = 3;

  private static final long TREE_BYTES_ALWAYS_SCANNED = 64 << 20;
  private static final int HANDLED_BYTES_PER_TREE_BYTE = 8;

  private final List<Domain> domains;
  private final Settings settings;
  private final Phases phases;
  private final SignatureTable table;
  private boolean admittedAny;
  private int rootSignature;

  private OwnerSearch(List<Domain> domains, long expectedChunks, Phases phases) {
    this.domains = domains;
    this.phases = phases;
    Environment env = domains.getFirst().env();
    settings = env.settings();
    table =
        new SignatureTable(
            expectedChunks, settings.cleanMemoryBytes() / 5, env.random().nextLong());
  }

  /**
   * A search scans all trees. That is too much if those are large, and the work is small beside
   * them.
   */
  public static boolean isInProportion(List<Domain> domains, long handledBytes) throws IOException {
    long treeBytes = 0;
    for (Domain domain : domains) {
      treeBytes += treesOf(domain).mapToLong(ContainerRecord::sizeBytes).sum();
    }
    return treeBytes
        <= Math.max(TREE_BYTES_ALWAYS_SCANNED, handledBytes / HANDLED_BYTES_PER_TREE_BYTE);
  }

  /**
   * For the live chunks of containers that are to be copied, the first ones first. A unit's chunks
   * also live for as long as the backups that have yet to move there.
   */
  public static Ownership forClean(
      Domain domain, Domain active, List<ContainerRecord> sources, ChunkSet live, Phases phases)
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

  /** For the chunks of some objects of the active tier that a unit lacks. */
  public static Ownership forMove(
      Domain active, Domain unit, List<ObjectRecord> objects, Phases phases) throws IOException {
    long movedBytes = objects.stream().mapToLong(object -> object.root().length()).sum();
    if (objects.isEmpty() || !isInProportion(List.of(active), movedBytes)) {
      return Ownership.UNKNOWN;
    }
    long expected =
        Math.min(
            ContainerRecord.chunksIn(active.containers().all()),
            objects.size() + 2 * movedBytes / active.env().settings().chunkBytes());
    return find(
        List.of(active),
        expected,
        phases,
        search -> {
          ChunkReader nodes = new ChunkReader(active);
          ChunkFinder inUnit = ChunkFinder.forReading(unit);
          for (ObjectRecord object : objects) {
            search.admitLacking(object.root(), nodes, inUnit);
            phases.advance(0);
          }
        });
  }

  /** A clean of the active tier may delete trees under a search, which then misses owners. */
  private static Ownership find(
      List<Domain> domains, long expectedChunks, Phases phases, IoConsumer<OwnerSearch> admit)
      throws IOException {
    for (int attempt = 1; ; attempt++) {
      Set<ContainerId> trees = treeIdsIn(domains);
      Ownership found = new OwnerSearch(domains, expectedChunks, phases).run(admit);
      if (attempt == MAX_ATTEMPTS || treeIdsIn(domains).containsAll(trees)) {
        return found;
      }
    }
  }

  /** Nodes are admitted too, so that each is read once however many trees have it. */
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
    try (Snapshot names = domains.getFirst().catalog().snapshot()) {
      Owners owners = Owners.in(domains, names);
      if (!owners.areSeveral()) {
        return Ownership.UNKNOWN;
      }
      admit.accept(this);
      for (Domain domain : domains) {
        if (admittedAny && hasRoomForNodesOf(domain)) {
          trace(domain, names, owners);
        }
      }
      return new Ownership(table);
    } catch (IOException e) {
      // A bad sector under another object must not keep this one from leaving the disk.
      if (Thread.currentThread().isInterrupted()) {
        throw e;
      }
      return Ownership.UNKNOWN;
    }
  }

  private boolean hasRoomForNodesOf(Domain domain) throws IOException {
    // A signature, a tag and the function's bits.
    long nodes = ContainerRecord.chunksIn(treesOf(domain).toList());
    return nodes < 1 << 30 && nodes * Long.BYTES <= settings.cleanMemoryBytes() / 4;
  }

  private void trace(Domain domain, Snapshot names, Owners owners) throws IOException {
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
    return (parent, child, slot) -> {
      int signature = parent == PhysicalScan.NO_SLOT ? rootSignature : ofNodes[(int) parent];
      if (child.isData()) {
        table.join(child.fingerprint(), signature);
      } else if (slot != PhysicalScan.NO_SLOT) {
        ofNodes[(int) slot] = Signature.join(ofNodes[(int) slot], signature);
      }
    };
  }

  private static Set<ContainerId> treeIdsIn(List<Domain> domains) throws IOException {
    Set<ContainerId> ids = new HashSet<>();
    for (Domain domain : domains) {
      treesOf(domain).forEach(container -> ids.add(container.id()));
    }
    return ids;
  }

  private static Stream<ContainerRecord> treesOf(Domain domain) throws IOException {
    return domain.containers().all().stream()
        .filter(container -> container.id().kind() == ContainerKind.TREE);
  }
}
