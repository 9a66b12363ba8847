package io.tiersift.engine.internal.chunks.domain;

import io.tiersift.engine.StoreException;
import io.tiersift.engine.internal.chunks.container.Chunk;
import io.tiersift.engine.internal.chunks.container.ChunkPacker;
import io.tiersift.engine.internal.chunks.container.Clusters;
import io.tiersift.engine.internal.chunks.container.ContainerStore;
import io.tiersift.engine.internal.chunks.container.NewContainers;
import io.tiersift.engine.internal.chunks.index.ChunkLocation;
import io.tiersift.format.Fingerprint;
import io.tiersift.format.Lane;
import io.tiersift.format.Reference;
import io.tiersift.format.TreeNode;
import io.tiersift.io.task.IoSupplier;
import java.io.IOException;
import java.util.Collection;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeSet;
import java.util.function.Predicate;

/**
 * Adds trees to a domain, children before parents, storing only the chunks that it lacks. All that
 * was added stays safe from cleans until this is closed. For one thread.
 */
public final class ChunkWriter implements AutoCloseable {
  // Moves to a unit commit less often: the link idles during a commit, and what a killed move has
  // sent is kept even without one.
  private static final int CLOUD_CHECKPOINT_FACTOR = 4;

  private final DomainWriter writer;
  private final DomainReader domain;
  private final ContainerStore storeView;
  private final Clusters clusters;
  private final boolean confirms;
  private final ChunkFinder finder;
  private final Holds.Hold hold;
  // The chunks that were added and have no parent yet, each with how often it was added. Their
  // trees cover all that was added.
  private final Map<Reference, Integer> parentless = new LinkedHashMap<>();
  private final Set<Long> reliedOn = new TreeSet<>();
  private NewContainers containers;
  private ChunkPacker packer;
  private long committedBytes;
  private long discoveriesSeen;

  /**
   * Makes a writer for new backups. It trusts the tables about what is stored, and confirms no
   * container.
   */
  public ChunkWriter(DomainWriter writer) {
    this(writer, writer.reader().store(), Clusters.ONE, false);
  }

  /**
   * Makes a writer for a move, after which the chunks' other copies may be deleted. It writes
   * through {@code storeView}, a view of the domain's store, and confirms each container that it
   * deduplicates against.
   */
  public static ChunkWriter forMove(
      DomainWriter writer, ContainerStore storeView, Clusters clusters) {
    return new ChunkWriter(writer, storeView, clusters, true);
  }

  private ChunkWriter(
      DomainWriter writer, ContainerStore storeView, Clusters clusters, boolean confirms) {
    this.clusters = clusters;
    this.confirms = confirms;
    this.writer = writer;
    domain = writer.reader();
    this.storeView = storeView;
    discoveriesSeen = domain.damage().discoveries();
    finder = domain.newFinder(confirms ? ChunkFinder.Purpose.MOVING : ChunkFinder.Purpose.WRITING);
    hold = domain.holds().hold(List.of());
    containers = writer.newContainers(storeView).resumable(writer.uploads()::note);
    packer = writer.newPacker(containers, clusters);
  }

  /** Adds a data chunk. Its bytes are only asked for if the domain lacks it. */
  public void addData(Reference chunk, Lane lane, IoSupplier<Chunk> bytes) throws IOException {
    add(chunk, lane, bytes);
  }

  /** Adds a data chunk if the domain already stores it, and returns whether it does. */
  public boolean addIfStored(Reference chunk) throws IOException {
    if (!hold.holdIfStored(chunk.fingerprint(), () -> isStored(chunk.fingerprint()))) {
      return false;
    }
    parentless.merge(chunk, 1, Integer::sum);
    commitIfDue();
    return true;
  }

  /** Adds a whole tree that the domain has, and that the caller holds. */
  public void addHeld(Reference tree) {
    parentless.merge(tree, 1, Integer::sum);
  }

  /** Adds a node whose children have all been added. */
  public void addNode(Reference reference, TreeNode node, Chunk bytes) throws IOException {
    for (Reference child : node.children()) {
      Integer count = parentless.remove(child);
      if (count == null) {
        throw new IllegalStateException("a node was added before its child " + child);
      }
      if (count > 1) {
        parentless.put(child, count - 1);
      }
    }
    add(reference, Lane.DATA, () -> bytes);
  }

  /**
   * Holds every chunk that passes a test, so that chunks can be added in any order, with no tree to
   * cover them. The test's answers must not change.
   */
  public void holdAll(Predicate<Fingerprint> wanted) {
    hold.holdAll(wanted);
  }

  /**
   * Holds a chunk if the domain stores it, and returns whether it does. The chunk must pass the
   * test of {@link #holdAll}.
   */
  public boolean holdIfStored(Fingerprint chunk) throws IOException {
    boolean stored = hold.holdIfStored(chunk, () -> isStored(chunk));
    commitIfDue();
    return stored;
  }

  /**
   * Adds a chunk that passes the test of {@link #holdAll}, and that the domain was found to lack.
   */
  public void addLoose(int level, Lane lane, Fingerprint chunk, Chunk bytes) throws IOException {
    packer.add(level, lane, chunk, bytes);
    hold.holdNew(chunk);
    commitIfDue();
  }

  private void add(Reference chunk, Lane lane, IoSupplier<Chunk> bytes) throws IOException {
    Fingerprint fingerprint = chunk.fingerprint();
    if (!hold.holdIfStored(fingerprint, () -> isStored(fingerprint))) {
      packer.add(chunk.level(), lane, fingerprint, bytes.get());
      hold.holdNew(fingerprint);
    }
    parentless.merge(chunk, 1, Integer::sum);
    commitIfDue();
  }

  private void commitIfDue() throws IOException {
    if (hold.chunkCount()
        >= domain.env().settings().checkpointChunks()
            * (storeView.hasRemoteHome() ? CLOUD_CHECKPOINT_FACTOR : 1)) {
      commit();
    }
  }

  private boolean isStored(Fingerprint chunk) throws IOException {
    ChunkLocation copy = finder.find(chunk);
    if (copy != null && confirms) {
      reliedOn.add(copy.containerNumber());
    }
    return copy != null;
  }

  /** Makes all that was added durable. Doing so now and then also bounds this writer's memory. */
  public void commit() throws IOException {
    commitWithoutSync();
    writer.sync();
  }

  /**
   * Commits as {@link #commit} does, but does not sync the catalog. The caller commits a name next,
   * and one sync then serves both.
   */
  public void commitWithoutSync() throws IOException {
    packer.flush();

    domain.homeVerifier().confirm(reliedOn);
    reliedOn.clear();

    writer.commitWithoutSync(containers);
    hold.replaceWith(List.copyOf(parentless.keySet()));
    committedBytes += containers.writtenBytes();
    containers.close();
    containers = writer.newContainers(storeView).resumable(writer.uploads()::note);
    packer = writer.newPacker(containers, clusters);
    if (finder.takePassedLostCopy()) {
      // This writer has probably stored a lost chunk anew, so a mend can make progress.
      domain.damage().setWantsMending(true);
    }
    long discoveries = domain.damage().discoveries();
    if (discoveries != discoveriesSeen) {
      requireWhole(parentless.keySet());
      discoveriesSeen = discoveries;
    }
  }

  /** Throws if any of these committed trees needs a chunk that is known to be lost. */
  public void requireWhole(Collection<Reference> trees) throws IOException {
    TreeCheck check = domain.newTreeCheck();
    for (Reference tree : trees) {
      if (!check.isWhole(tree)) {
        throw new StoreException(
            StoreException.Kind.DAMAGED,
            "chunks of "
                + domain.tier()
                + " that this write relied on have turned out to be damaged; start it again, which stores them anew");
      }
    }
  }

  /** The size of the containers written so far. */
  public long writtenBytes() {
    return committedBytes + containers.writtenBytes();
  }

  @Override
  public void close() {
    try (hold;
        NewContainers _ = containers) {
      packer.close();
    }
  }
}
