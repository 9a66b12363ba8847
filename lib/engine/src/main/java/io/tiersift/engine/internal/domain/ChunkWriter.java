package io.tiersift.engine.internal.domain;

import io.tiersift.cloud.task.IoSupplier;
import io.tiersift.engine.StoreException;
import io.tiersift.engine.internal.container.Chunk;
import io.tiersift.engine.internal.container.ChunkPacker;
import io.tiersift.engine.internal.container.Clusters;
import io.tiersift.engine.internal.container.ContainerStore;
import io.tiersift.engine.internal.container.NewContainers;
import io.tiersift.engine.internal.index.Location;
import io.tiersift.format.Fingerprint;
import io.tiersift.format.Lane;
import io.tiersift.format.Reference;
import io.tiersift.format.TreeNode;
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
  // The link idles during a commit, and what a killed move has sent is kept without one.
  private static final int CLOUD_CHECKPOINT_FACTOR = 4;

  private final Domain domain;
  private final ContainerStore via;
  private final Clusters clusters;
  private final boolean confirms;
  private final ChunkFinder finder;
  private final Holds.Hold hold;
  // What was added and has no parent yet, with how often. Together they cover all that was added.
  private final Map<Reference, Integer> parentless = new LinkedHashMap<>();
  private final Set<Long> reliedOn = new TreeSet<>();
  private NewContainers containers;
  private ChunkPacker packer;
  private long committedBytes;
  private long discoveriesSeen;

  /** For new backups. It takes the tables' word for what is stored. */
  public ChunkWriter(Domain domain) {
    this(domain, domain.store(), Clusters.ONE, false);
  }

  /**
   * For chunks whose other copy is about to go. It writes through {@code via}, a view of the
   * domain's store, and confirms each container that it deduplicates against.
   */
  public static ChunkWriter forMove(Domain domain, ContainerStore via, Clusters clusters) {
    return new ChunkWriter(domain, via, clusters, true);
  }

  private ChunkWriter(Domain domain, ContainerStore via, Clusters clusters, boolean confirms) {
    this.clusters = clusters;
    this.confirms = confirms;
    this.domain = domain;
    this.via = via;
    discoveriesSeen = domain.damage().discoveries();
    finder = confirms ? ChunkFinder.forMoving(domain) : ChunkFinder.forWriting(domain);
    hold = domain.holds().hold(List.of());
    containers = domain.newContainers(via).resumable(domain.uploads()::note);
    packer = domain.newPacker(containers, clusters);
  }

  /** Adds a data chunk. Its bytes are only asked for if the domain lacks it. */
  public void addData(Reference chunk, Lane lane, IoSupplier<Chunk> bytes) throws IOException {
    add(chunk, lane, bytes);
  }

  /** Adds a data chunk if the domain has it. */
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
   * Lets chunks be added in any order. No tree covers those, so from now on all are held that pass
   * this test, which must not change.
   */
  public void holdAll(Predicate<Fingerprint> wanted) {
    hold.holdAll(wanted);
  }

  /** Whether the domain has a chunk that passes the test of {@link #holdAll}. */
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
            * (via.isCloud() ? CLOUD_CHECKPOINT_FACTOR : 1)) {
      commit();
    }
  }

  private boolean isStored(Fingerprint chunk) throws IOException {
    Location copy = finder.find(chunk);
    if (copy != null && confirms) {
      reliedOn.add(copy.containerNumber());
    }
    return copy != null;
  }

  /** Makes all that was added durable. Doing so now and then also bounds this writer's memory. */
  public void commit() throws IOException {
    commitBeforeName();
    domain.catalog().sync();
  }

  /** The same, for a caller who commits a name next. The catalog is then synced once for both. */
  public void commitBeforeName() throws IOException {
    packer.flush();

    Witness.confirm(domain, reliedOn);
    reliedOn.clear();

    domain.containers().commitBeforeName(containers);
    hold.replaceWith(List.copyOf(parentless.keySet()));
    committedBytes += containers.writtenBytes();
    containers.close();
    containers = domain.newContainers(via).resumable(domain.uploads()::note);
    packer = domain.newPacker(containers, clusters);
    if (finder.takePassedLostCopy()) {
      // It has probably stored anew what was lost.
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
    TreeCheck check = new TreeCheck(domain);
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
