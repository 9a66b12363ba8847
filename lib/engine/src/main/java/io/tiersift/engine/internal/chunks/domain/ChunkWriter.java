package io.tiersift.engine.internal.chunks.domain;

import io.tiersift.engine.StoreException;
import io.tiersift.engine.internal.chunks.container.Chunk;
import io.tiersift.engine.internal.chunks.container.ChunkPacker;
import io.tiersift.engine.internal.chunks.container.Clusters;
import io.tiersift.engine.internal.chunks.container.ContainerStore;
import io.tiersift.engine.internal.chunks.container.DeltaChunk;
import io.tiersift.engine.internal.chunks.container.NewContainers;
import io.tiersift.engine.internal.chunks.container.Verification;
import io.tiersift.engine.internal.chunks.delta.DeltaStage;
import io.tiersift.engine.internal.chunks.index.ChunkLocation;
import io.tiersift.engine.internal.env.Failures;
import io.tiersift.format.Fingerprint;
import io.tiersift.format.Lane;
import io.tiersift.format.Reference;
import io.tiersift.format.TreeNode;
import io.tiersift.io.task.IoRunnable;
import io.tiersift.io.task.IoSupplier;
import java.io.IOException;
import java.util.Collection;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeSet;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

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
  // Null if new chunks are stored in the form in which they come.
  private final @Nullable DeltaStage deltas;
  // The chunks that were added and have no parent yet, each with how often it was added. Their
  // trees cover all that was added.
  private final Map<Reference, Integer> parentless = new LinkedHashMap<>();
  private final Set<Long> reliedOn = new TreeSet<>();
  private @Nullable ChunkReader reader;
  private NewContainers containers;
  private ChunkPacker packer;
  private long committedBytes;
  private long discoveriesSeen;

  /** Gives the bases of a delta that is being copied from another domain. */
  public interface Bases {
    /** Returns a verified base, or null if it cannot be read. */
    @Nullable Chunk read(Fingerprint base) throws IOException;
  }

  /**
   * Makes a writer for new backups, which stores a chunk as a delta where that pays. It trusts the
   * tables about what is stored, and confirms no container.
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
    deltas =
        !confirms && domain.env().settings().makesDeltas()
            ? new DeltaStage(domain.containers(), domain.store(), domain.env(), new Packing())
            : null;
  }

  /** Adds a data chunk. Its bytes are only asked for if the domain lacks it. */
  public void addData(Reference chunk, Lane lane, IoSupplier<Chunk> bytes) throws IOException {
    add(chunk, lane, bytes);
  }

  /** Adds a data chunk if the domain already stores it, and returns whether it does. */
  public boolean addIfStored(Reference chunk) throws IOException {
    if (!hold.holdIfStored(chunk.fingerprint(), this::findStored)) {
      return false;
    }
    parentless.merge(chunk, 1, Integer::sum);
    commitIfDue();
    return true;
  }

  /**
   * Adds a chunk that the domain was found to lack, as the delta that another domain has, and
   * stores those of its bases that are lacking too. Returns false if a base could not be read, and
   * the chunk was not added.
   */
  public boolean addDelta(Reference chunk, DeltaChunk delta, Bases bases) throws IOException {
    if (!packWithBases(delta, bases)) {
      return false;
    }
    parentless.merge(chunk, 1, Integer::sum);
    commitIfDue();
    return true;
  }

  /** Reads a data chunk of the domain, or returns null if it has no readable copy. */
  public @Nullable Chunk readIfStored(Reference chunk) throws IOException {
    if (reader == null) {
      reader = domain.newChunkReader(storeView, Verification.fastestFor(storeView));
    }
    try {
      ChunkLocation copy = reader.find(chunk.fingerprint());
      if (copy == null) {
        return null;
      }
      return deltas == null || copy.isDelta() ? reader.read(chunk) : deltas.readLikelyBase(copy);
    } catch (IOException e) {
      Failures.rethrowUnlessDamage(e);
      return null;
    }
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
    boolean stored = hold.holdIfStored(chunk, this::findStored);
    commitIfDue();
    return stored;
  }

  /**
   * Adds a chunk that passes the test of {@link #holdAll}, and that the domain was found to lack.
   */
  public void addLoose(int level, Lane lane, Fingerprint chunk, Chunk bytes) throws IOException {
    packer.add(level, lane, chunk, bytes);
    hold.holdNew(chunk, true);
    commitIfDue();
  }

  /**
   * Adds a delta as {@link #addDelta} does, of a chunk that passes the test of {@link #holdAll}.
   */
  public boolean addLooseDelta(DeltaChunk delta, Bases bases) throws IOException {
    boolean added = packWithBases(delta, bases);
    commitIfDue();
    return added;
  }

  /**
   * No commit may come between a base and its delta, since only the delta keeps the base alive
   * afterwards.
   */
  private boolean packWithBases(DeltaChunk delta, Bases bases) throws IOException {
    for (Fingerprint base : delta.bases()) {
      if (!hold.holdIfWhole(base, this::findBase)) {
        Chunk bytes = bases.read(base);
        if (bytes == null) {
          return false;
        }
        packer.add(0, Lane.DATA, base, bytes);
        hold.holdNew(base, true);
      }
    }
    packer.addDelta(delta);
    hold.holdNew(delta.fingerprint(), false);
    return true;
  }

  private void add(Reference chunk, Lane lane, IoSupplier<Chunk> bytes) throws IOException {
    Fingerprint fingerprint = chunk.fingerprint();
    if (!hold.holdIfStored(fingerprint, this::findStored)) {
      // Tar headers compress so well that deltas of them gain nothing.
      DeltaStage stage = chunk.isData() && lane == Lane.DATA ? deltas : null;
      if (stage != null) {
        stage.add(fingerprint, bytes.get());
      } else {
        packer.add(chunk.level(), lane, fingerprint, bytes.get());
      }
      hold.holdNew(fingerprint, stage == null);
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

  private @Nullable ChunkLocation findStored(Fingerprint chunk) throws IOException {
    ChunkLocation copy = relyOn(finder.find(chunk));
    if (copy != null && deltas != null) {
      deltas.noteDuplicate(copy);
    }
    return copy;
  }

  private @Nullable ChunkLocation findBase(Fingerprint base) throws IOException {
    return relyOn(finder.findWhole(base));
  }

  private @Nullable ChunkLocation relyOn(@Nullable ChunkLocation copy) {
    if (copy != null && confirms) {
      reliedOn.add(copy.containerNumber());
      copy.bases().forEach(base -> reliedOn.add(base.containerNumber()));
    }
    return copy;
  }

  /** Packs what comes out of the delta stage. */
  private final class Packing implements DeltaStage.Sink {
    @Override
    public void addWhole(Fingerprint fingerprint, Chunk chunk) throws IOException {
      packer.add(0, Lane.DATA, fingerprint, chunk);
    }

    @Override
    public boolean addDelta(DeltaChunk delta) throws IOException {
      // Nothing held the bases while they were read, so a clean may have taken one since.
      return packWithBases(delta, _ -> null);
    }
  }

  /** Does the slow part of a commit, and says when each container has been written. */
  public void writeOut(IoRunnable afterEach) throws IOException {
    packer.flush();
    while (containers.awaitNext()) {
      afterEach.run();
    }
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
    if (deltas != null) {
      deltas.flush();
    }
    packer.flush();

    domain.homeVerifier().confirm(reliedOn);
    reliedOn.clear();

    writer.commitWithoutSync(containers);
    hold.replaceWith(List.copyOf(parentless.keySet()));
    reader = null;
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
        NewContainers _ = containers;
        deltas) {
      packer.close();
    }
  }
}
