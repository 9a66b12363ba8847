package io.tiersift.engine.internal.mark;

import io.tiersift.engine.StoreException;
import io.tiersift.engine.internal.catalog.ContainerRecord;
import io.tiersift.engine.internal.catalog.ObjectRecord;
import io.tiersift.engine.internal.catalog.Snapshot;
import io.tiersift.engine.internal.container.Chunk;
import io.tiersift.engine.internal.container.Region;
import io.tiersift.engine.internal.container.RegionScan;
import io.tiersift.engine.internal.container.TableScan;
import io.tiersift.engine.internal.domain.Domain;
import io.tiersift.engine.internal.domain.TreeCheck;
import io.tiersift.engine.internal.hash.HashVector;
import io.tiersift.engine.internal.hash.TaggedHash;
import io.tiersift.engine.internal.task.IoConsumer;
import io.tiersift.engine.internal.task.Phases;
import io.tiersift.format.ContainerKind;
import io.tiersift.format.Fingerprint;
import io.tiersift.format.Reference;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Consumer;
import java.util.function.LongFunction;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * Finds every chunk under some roots, breadth first. It reads the tree containers in order, once
 * for each level, and each node once however many trees share it. So its time follows what is
 * stored.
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
   * Hears of each reference, after all those to its parent. A node has a slot; a root's parent, a
   * data chunk and a lost node have none.
   */
  public interface Edges {
    void follow(long parentSlot, Reference child, long childSlot);
  }

  public static final long NO_SLOT = TaggedHash.STRANGER;

  private static final int ROOTS_PER_REPORT = 4096;
  private static final int MAX_NAMED_OBJECTS = 20;

  private final Domain domain;
  private final Edges edges;
  private final TaggedHash nodes;
  private final HashVector walk;
  private final HashVector confirm;
  private final long[] parentSums = new long[Reference.MAX_LEVEL + 1];
  private final long[] childSums = new long[Reference.MAX_LEVEL + 1];
  private @Nullable IOException firstDamage;
  private long rootCount;

  private PhysicalScan(Domain domain, TaggedHash nodes, Edges edges) {
    this.domain = domain;
    this.nodes = nodes;
    this.edges = edges;
    walk = new HashVector(nodes.hash());
    confirm = new HashVector(nodes.hash());
  }

  /**
   * Scans, and throws unless it has reached everything.
   *
   * @param reached hears of each chunk, on this thread, once for each reference to it
   * @param buildBytes the memory for building the function over the tree nodes
   */
  public static void run(
      Domain domain, Roots roots, Consumer<Fingerprint> reached, long buildBytes, Phases phases)
      throws IOException {
    run(domain, roots, reached, buildBytes, "mark", phases);
  }

  public static void run(
      Domain domain,
      Roots roots,
      Consumer<Fingerprint> reached,
      long buildBytes,
      String phase,
      Phases phases)
      throws IOException {
    scan(
            domain,
            roots,
            _ -> (_, child, _) -> reached.accept(child.fingerprint()),
            buildBytes,
            phase,
            phases)
        .requireWhole();
  }

  /**
   * Scans what it can reach, which proves nothing. {@code edges} is told how many slots there are.
   */
  public static void trace(
      Domain domain,
      Roots roots,
      LongFunction<Edges> edges,
      long buildBytes,
      String phase,
      Phases phases)
      throws IOException {
    var _ = scan(domain, roots, edges, buildBytes, phase, phases);
  }

  private static PhysicalScan scan(
      Domain domain,
      Roots roots,
      LongFunction<Edges> edges,
      long buildBytes,
      String phase,
      Phases phases)
      throws IOException {
    List<ContainerRecord> trees =
        domain.containers().all().stream()
            .filter(container -> container.id().kind() == ContainerKind.TREE)
            .toList();
    phases.begin(
        phase, trees.stream().mapToLong(container -> Long.bitCount(container.levels())).sum());
    TableScan tables = domain.scanTables(trees, phases);
    TaggedHash nodes =
        TaggedHash.build(
            tables::forEachChunk, tables.chunkCount(), buildBytes, domain.env(), phases);
    PhysicalScan scan = new PhysicalScan(domain, nodes, edges.apply(nodes.hash().slots()));
    roots.forEach(
        root -> {
          scan.reach(NO_SLOT, root);
          if (++scan.rootCount % ROOTS_PER_REPORT == 0) {
            phases.advance(0);
          }
        });
    for (int level = Reference.MAX_LEVEL; level > 0; level--) {
      scan.scanLevel(level, trees, phases);
    }
    return scan;
  }

  private void requireWhole() throws IOException {
    for (int level = Reference.MAX_LEVEL; level > 0; level--) {
      if (parentSums[level] != childSums[level]) {
        throw mismatch(level);
      }
    }
  }

  private void reach(long parentSlot, Reference chunk) {
    long slot = chunk.isData() ? NO_SLOT : nodes.slotOf(chunk.fingerprint());
    // A node that no table has is always summed, so that it can never be matched.
    if (!chunk.isData() && (slot == NO_SLOT || walk.set(slot))) {
      parentSums[chunk.level()] += summand(chunk.fingerprint());
    }
    edges.follow(parentSlot, chunk, slot);
  }

  private void scanLevel(int level, List<ContainerRecord> trees, Phases phases) throws IOException {
    List<ContainerRecord> holders =
        trees.stream().filter(container -> (container.levels() >>> level & 1) != 0).toList();
    // Damage is no reason to stop yet: another container may have the same nodes.
    try (RegionScan scan = domain.newScan(this::noteDamage)) {
      domain
          .scanTables(holders, phases)
          .forEach(
              container -> {
                scan.add(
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
        childSums[level] += summand(node);
        Chunk.in(plain, region.chunks(), i)
            .asNode(level)
            .children()
            .forEach(child -> reach(slot, child));
      }
    }
  }

  /** Sums, not XOR, under which a lost node that two parents name would cancel out. */
  private static long summand(Fingerprint node) {
    return node.word2() | 1;
  }

  private void noteDamage(IOException damage) {
    firstDamage = firstDamage == null ? damage : firstDamage;
  }

  private StoreException mismatch(int level) throws IOException {
    TreeCheck trees = new TreeCheck(domain, _ -> true);
    List<String> damaged = new ArrayList<>();
    try (Snapshot names = domain.catalog().snapshot()) {
      names.forEachObjectIn(
          domain.tier(),
          object -> {
            if (damaged.size() <= MAX_NAMED_OBJECTS && !trees.isWhole(object.root())) {
              damaged.add(damaged.size() < MAX_NAMED_OBJECTS ? object.name() : "and more");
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
