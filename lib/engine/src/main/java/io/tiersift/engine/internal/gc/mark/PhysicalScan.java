package io.tiersift.engine.internal.gc.mark;

import io.tiersift.engine.StoreException;
import io.tiersift.engine.internal.catalog.CatalogSnapshot;
import io.tiersift.engine.internal.catalog.ContainerSequence;
import io.tiersift.engine.internal.catalog.ObjectRecord;
import io.tiersift.engine.internal.chunks.container.Chunk;
import io.tiersift.engine.internal.chunks.container.Region;
import io.tiersift.engine.internal.chunks.container.RegionScan;
import io.tiersift.engine.internal.chunks.domain.DomainReader;
import io.tiersift.engine.internal.chunks.domain.TreeCheck;
import io.tiersift.engine.internal.env.Phases;
import io.tiersift.engine.internal.gc.hash.HashVector;
import io.tiersift.engine.internal.gc.hash.TaggedHash;
import io.tiersift.format.Fingerprint;
import io.tiersift.format.Reference;
import io.tiersift.format.journal.ContainerRecord;
import io.tiersift.io.task.IoConsumer;
import java.io.IOException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.BitSet;
import java.util.List;
import java.util.concurrent.atomic.AtomicLongArray;
import java.util.function.Consumer;
import java.util.function.LongFunction;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * Finds every chunk under some roots, breadth first. It reads the tree containers in order, once
 * for each level, and each node once however many trees share it. So its time follows what is
 * stored. The nodes of one level are read on all cores.
 *
 * <p>A node gets its walk bit when a parent names it, and its confirm bit when it is read. Each
 * level sums the fingerprints of both. If the sums differ, a node is lost, and the scan fails.
 */
public final class PhysicalScan {
  /** The trees to scan. Their containers must be listed, and stay so during the scan. */
  public interface Roots {
    void forEach(IoConsumer<Reference> visitor) throws IOException;

    static Roots of(List<ObjectRecord> objects) {
      return visitor -> {
        for (ObjectRecord object : objects) {
          visitor.accept(object.root());
        }
      };
    }
  }

  /**
   * Receives the references from a parent to its children, after all references to that parent.
   * Several threads call it at once, but only the scan's caller does for roots. Only stored nodes
   * have slots: a root's parent, a data chunk and a lost node get {@code NO_SLOT}.
   */
  public interface Edges {
    void follow(long parentSlot, List<Reference> children, long[] childSlots);
  }

  public static final long NO_SLOT = TaggedHash.NOT_A_MEMBER;

  private static final int ROOTS_PER_REPORT = 4096;
  private static final int MAX_NAMED_OBJECTS = 20;

  private final DomainReader domain;
  private final Edges edges;
  private final TaggedHash nodes;
  private final HashVector walk;
  private final HashVector confirm;
  // For each level, the sum of the nodes that were named, less the sum of those that were read.
  private final AtomicLongArray unmatched = new AtomicLongArray(Reference.MAX_LEVEL + 1);
  private @Nullable IOException firstDamage;
  private long rootCount;

  private PhysicalScan(DomainReader domain, TaggedHash nodes, Edges edges) {
    this.domain = domain;
    this.nodes = nodes;
    this.edges = edges;
    walk = new HashVector(nodes.hash());
    confirm = new HashVector(nodes.hash());
  }

  /**
   * Scans, and throws unless it has reached everything.
   *
   * @param reached hears of each chunk once for each reference to it, in batches and on several
   *     threads at once
   * @param buildBytes the memory for building the function over the tree nodes
   */
  public static void run(
      DomainReader domain,
      Roots roots,
      Consumer<List<Fingerprint>> reached,
      long buildBytes,
      Phases phases)
      throws IOException {
    run(domain, roots, reached, buildBytes, "mark", phases);
  }

  public static void run(
      DomainReader domain,
      Roots roots,
      Consumer<List<Fingerprint>> reached,
      long buildBytes,
      String phase,
      Phases phases)
      throws IOException {
    scan(
            domain,
            roots,
            _ -> (_, children, _) -> reached.accept(fingerprintsOf(children)),
            buildBytes,
            phase,
            phases)
        .requireWhole();
  }

  /**
   * Scans as {@code run} does, but does not throw if a node is lost, so the result may be
   * incomplete. {@code edges} is called with the number of slots.
   */
  public static void trace(
      DomainReader domain,
      Roots roots,
      LongFunction<Edges> edges,
      long buildBytes,
      String phase,
      Phases phases)
      throws IOException {
    var _ = scan(domain, roots, edges, buildBytes, phase, phases);
  }

  private static PhysicalScan scan(
      DomainReader domain,
      Roots roots,
      LongFunction<Edges> edges,
      long buildBytes,
      String phase,
      Phases phases)
      throws IOException {
    ContainerSequence trees = domain.containers().all().trees();
    BitSet levels = new BitSet();
    trees.forEach(container -> levels.or(BitSet.valueOf(new long[] {container.levels()})));
    phases.begin(phase, trees.sum(container -> Long.bitCount(container.levels())));
    TaggedHash nodes =
        TaggedHash.build(
            domain.scanTables(trees, phases)::forEachBatch,
            trees.sum(ContainerRecord::chunks),
            buildBytes,
            domain.env(),
            phases);
    PhysicalScan scan = new PhysicalScan(domain, nodes, edges.apply(nodes.hash().slots()));
    roots.forEach(
        root -> {
          scan.reach(NO_SLOT, List.of(root));
          if (++scan.rootCount % ROOTS_PER_REPORT == 0) {
            phases.allowStop();
          }
        });
    for (int level = levels.length() - 1; level > 0; level = levels.previousSetBit(level - 1)) {
      scan.scanLevel(level, trees, phases);
    }
    return scan;
  }

  private void requireWhole() throws IOException {
    for (int level = Reference.MAX_LEVEL; level > 0; level--) {
      if (unmatched.get(level) != 0) {
        throw mismatch(level);
      }
    }
  }

  private static List<Fingerprint> fingerprintsOf(List<Reference> chunks) {
    List<Fingerprint> fingerprints = new ArrayList<>(chunks.size());
    chunks.forEach(chunk -> fingerprints.add(chunk.fingerprint()));
    return fingerprints;
  }

  private void reach(long parentSlot, List<Reference> children) {
    long[] slots = new long[children.size()];
    Arrays.setAll(
        slots,
        i -> children.get(i).isData() ? NO_SLOT : nodes.slotOf(children.get(i).fingerprint()));
    boolean[] isNew = walk.setAll(slots);
    for (int i = 0; i < slots.length; i++) {
      Reference child = children.get(i);
      // A node that no table has is always summed, so that it can never be matched.
      if (!child.isData() && (slots[i] == NO_SLOT || isNew[i])) {
        unmatched.addAndGet(child.level(), summand(child.fingerprint()));
      }
    }
    edges.follow(parentSlot, children, slots);
  }

  private void scanLevel(int level, ContainerSequence trees, Phases phases) throws IOException {
    ContainerSequence holders = trees.filter(container -> (container.levels() >>> level & 1) != 0);
    // Damage is no reason to stop yet: another container may have the same nodes.
    try (RegionScan scan = domain.newScan(this::noteDamage)) {
      domain
          .scanTables(holders, phases)
          .forEach(
              container -> {
                scan.addInAnyOrder(
                    container.regions().stream()
                        .filter(region -> isAwaited(region, level))
                        .toList(),
                    this::readNodes);
                phases.advance(1);
              });
      scan.finish();
    }
  }

  private boolean isAwaited(Region region, int level) {
    return region.entry().level() == level
        && IntStream.range(0, region.chunks().size())
            .mapToLong(i -> nodes.slotOf(region.chunks().fingerprint(i)))
            .anyMatch(slot -> walk.get(slot) && !confirm.get(slot));
  }

  private void readNodes(Region region, byte[] plain) throws IOException {
    int level = region.entry().level();
    for (int i = 0; i < region.chunks().size(); i++) {
      Fingerprint node = region.chunks().fingerprint(i);
      long slot = nodes.slotOf(node);
      if (walk.get(slot) && confirm.set(slot)) {
        unmatched.addAndGet(level, -summand(node));
        reach(slot, Chunk.in(plain, region.chunks(), i).asNode(level).children());
      }
    }
  }

  /**
   * Returns what a node adds to its level's sum. These are added and not XORed, because under XOR a
   * lost node that two parents name would cancel out.
   */
  private static long summand(Fingerprint node) {
    return node.word2() | 1;
  }

  private void noteDamage(IOException damage) {
    firstDamage = firstDamage == null ? damage : firstDamage;
  }

  private StoreException mismatch(int level) throws IOException {
    TreeCheck trees = new TreeCheck(domain.newChunkReader(), _ -> true);
    List<String> damaged = new ArrayList<>();
    try (CatalogSnapshot names = domain.snapshot()) {
      names.forEachObjectIn(
          domain.tier(),
          object -> {
            if (damaged.size() <= MAX_NAMED_OBJECTS && !trees.isWhole(object.root())) {
              damaged.add(damaged.size() < MAX_NAMED_OBJECTS ? object.label() : "and more");
            }
          });
    }
    return new StoreException(
        StoreException.Kind.DAMAGED,
        "the mark of %s stopped, and nothing was deleted on its word, because a tree node of level %d is missing%s. Damaged objects: %s. Run check --repair, then store them again or remove them"
            .formatted(
                domain.tier(),
                level,
                firstDamage == null ? "" : " (" + firstDamage.getMessage() + ")",
                damaged.isEmpty() ? "none that still has a name" : String.join(", ", damaged)),
        firstDamage);
  }
}
