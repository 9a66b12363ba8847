package io.tiersift.engine.internal.integrity;

import io.tiersift.api.engine.MultipartUploads;
import io.tiersift.engine.Store;
import io.tiersift.engine.internal.catalog.Catalog;
import io.tiersift.engine.internal.catalog.CatalogSnapshot;
import io.tiersift.engine.internal.catalog.DamageRecord;
import io.tiersift.engine.internal.catalog.MultipartTable;
import io.tiersift.engine.internal.chunks.container.Chunk;
import io.tiersift.engine.internal.chunks.container.ChunkPacker;
import io.tiersift.engine.internal.chunks.container.Clusters;
import io.tiersift.engine.internal.chunks.container.NewContainers;
import io.tiersift.engine.internal.chunks.domain.ChunkFinder;
import io.tiersift.engine.internal.chunks.domain.ChunkReader;
import io.tiersift.engine.internal.chunks.domain.ChunkSource;
import io.tiersift.engine.internal.chunks.domain.DomainReader;
import io.tiersift.engine.internal.chunks.domain.DomainWriter;
import io.tiersift.engine.internal.chunks.index.ChunkLocation;
import io.tiersift.engine.internal.env.Failures;
import io.tiersift.engine.internal.env.Phases;
import io.tiersift.format.Fingerprint;
import io.tiersift.format.Lane;
import io.tiersift.format.Reference;
import io.tiersift.format.TreeNode;
import io.tiersift.io.task.LruCache;
import java.io.IOException;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * Walks every tree that a domain must keep, and stores anew each chunk that it has lost and that
 * can be had elsewhere. The caller holds the maintenance lock, so no clean takes the new chunks for
 * dead.
 */
final class TreeMend implements AutoCloseable {
  private static final int REMEMBERED_NODES = 1 << 17;

  /** A part of an open upload. */
  record Part(MultipartUploads.Upload upload, MultipartTable.Stored stored) {}

  private final DomainWriter writer;
  private final DomainReader domain;
  private final Catalog catalog;
  private final ChunkSource elsewhere;
  private final boolean mayWrite;
  private final ChunkFinder finder;
  private final ChunkReader nodes;
  // Remembers the verdict on each node, since backups share most of their subtrees.
  private final LruCache<Fingerprint, Boolean> verdicts = new LruCache<>(REMEMBERED_NODES, _ -> 1);
  private final Set<Fingerprint> uncommitted = new HashSet<>();
  private NewContainers out;
  private ChunkPacker packer;

  private final List<String> damagedObjects = new ArrayList<>();
  private final List<Part> damagedParts = new ArrayList<>();
  private final Set<Long> neededContainers = new HashSet<>();
  private boolean hasLostNode;
  private boolean lacksChunks;
  private long objects;
  private long restoredChunks;

  /**
   * Prepares a walk. Without {@code mayWrite} it restores nothing, and only finds out what is
   * damaged.
   */
  TreeMend(DomainWriter writer, Catalog catalog, ChunkSource elsewhere, boolean mayWrite) {
    this.mayWrite = mayWrite;
    this.writer = writer;
    this.catalog = catalog;
    domain = writer.reader();
    this.elsewhere = elsewhere;
    finder = domain.newFinder();
    nodes = domain.newChunkReader();
    out = writer.newContainersToFreeSpace(domain.store());
    packer = writer.newPacker(out, Clusters.ONE);
  }

  void run(Phases phases) throws IOException {
    phases.begin("objects of " + domain.tier(), 0);
    try (CatalogSnapshot names = catalog.snapshot()) {
      names.forEachObjectIn(
          domain.tier(),
          object -> {
            boolean isWhole = mend(object.root());
            if (object.tier().equals(domain.tier())) {
              objects++;
              if (!isWhole) {
                damagedObjects.add(object.label());
              }
            }
            phases.advance(1);
          });
    }
    if (domain.tier().equals(Store.ACTIVE_TIER)) {
      mendParts(new MultipartTable(catalog, domain.env().clock()));
    }
    commit();
  }

  private void mendParts(MultipartTable list) throws IOException {
    for (MultipartUploads.Upload upload : list.list("")) {
      for (MultipartTable.Stored part : list.parts(upload)) {
        if (!mend(part.content().root())) {
          damagedParts.add(new Part(upload, part));
        }
      }
    }
  }

  long objects() {
    return objects;
  }

  long restoredChunks() {
    return restoredChunks;
  }

  List<String> damagedObjects() {
    return damagedObjects;
  }

  List<Part> damagedParts() {
    return damagedParts;
  }

  /** Whether some tree may need a chunk of which this container has the only, damaged, copy. */
  boolean mayNeed(long container, DamageRecord damage) {
    return damage.hasLostChunks()
        && (hasLostNode
            || neededContainers.contains(container)
            || (lacksChunks && damage.table() == DamageRecord.TableState.LOST));
  }

  /**
   * Restores the lost chunks of one tree where it can, and returns whether the tree is whole
   * afterwards.
   */
  private boolean mend(Reference tree) throws IOException {
    if (tree.isData()) {
      return uncommitted.contains(tree.fingerprint())
          || finder.has(tree.fingerprint())
          || restoreBasesOf(tree)
          || restore(tree) != null;
    }
    Boolean verdict = verdicts.get(tree.fingerprint());
    if (verdict == null) {
      TreeNode node = readOrRestore(tree);
      boolean isWhole = node != null;
      hasLostNode |= node == null;
      for (Reference child : node == null ? List.<Reference>of() : node.children()) {
        isWhole &= mend(child);
      }
      verdicts.put(tree.fingerprint(), isWhole);
      return isWhole;
    }
    return verdict;
  }

  private @Nullable TreeNode readOrRestore(Reference node) throws IOException {
    try {
      if (finder.has(node.fingerprint())) {
        return nodes.readNode(node);
      }
    } catch (IOException e) {
      Failures.rethrowUnlessDamage(e);
    }
    Chunk restored = restore(node);
    return restored == null ? null : restored.asNode(node.level());
  }

  /**
   * Restores the lost bases of a delta, which heals all other deltas on them too. Returns whether
   * the chunk can be read again.
   */
  private boolean restoreBasesOf(Reference chunk) throws IOException {
    for (ChunkLocation copy : domain.containers().copies(chunk.fingerprint(), _ -> {})) {
      boolean isReadable = mayWrite && copy.isDelta() && !domain.damage().isLost(copy);
      for (Fingerprint base : finder.lackedBases(copy)) {
        isReadable = isReadable && restoreBase(base);
      }
      if (isReadable) {
        return true;
      }
    }
    return false;
  }

  private boolean restoreBase(Fingerprint base) throws IOException {
    if (uncommitted.contains(base)) {
      return true;
    }
    Reference chunk = new Reference(0, base, 0);
    ChunkSource.Found found = rebuildFromOwnDelta(chunk);
    found = found != null ? found : elsewhere.find(chunk);
    if (found != null) {
      store(chunk, found);
    }
    return found != null;
  }

  /** A later backup may have stored a lost base again, as a delta. */
  private ChunkSource.@Nullable Found rebuildFromOwnDelta(Reference base) throws IOException {
    try {
      return domain.store().hasRemoteHome() || finder.find(base.fingerprint()) == null
          ? null
          : new ChunkSource.Found(nodes.read(base), Lane.DATA);
    } catch (IOException e) {
      Failures.rethrowUnlessDamage(e);
      return null;
    }
  }

  private @Nullable Chunk restore(Reference chunk) throws IOException {
    ChunkSource.Found found = mayWrite ? find(chunk) : null;
    if (found == null) {
      lacksChunks = true;
      noteNeeded(chunk.fingerprint());
      return null;
    }
    store(chunk, found);
    return found.bytes();
  }

  /** Notes the containers with a lost copy of a chunk, or of a base that it lacks. */
  private void noteNeeded(Fingerprint chunk) throws IOException {
    for (ChunkLocation copy : domain.containers().copies(chunk, _ -> {})) {
      neededContainers.add(copy.containerNumber());
      for (Fingerprint base : finder.lackedBases(copy)) {
        domain
            .containers()
            .copies(base, _ -> {})
            .forEach(lost -> neededContainers.add(lost.containerNumber()));
      }
    }
  }

  private void store(Reference chunk, ChunkSource.Found found) throws IOException {
    if (uncommitted.add(chunk.fingerprint())) {
      packer.add(chunk.level(), found.lane(), chunk.fingerprint(), found.bytes());
      restoredChunks++;
    }
    if (uncommitted.size() >= domain.env().settings().checkpointChunks()) {
      commit();
    }
  }

  private ChunkSource.@Nullable Found find(Reference chunk) throws IOException {
    boolean isEmpty = chunk.isData() && chunk.length() == 0;
    return isEmpty
        ? new ChunkSource.Found(Chunk.of(new byte[0]), Lane.DATA)
        : elsewhere.find(chunk);
  }

  private void commit() throws IOException {
    if (!uncommitted.isEmpty()) {
      packer.flush();
      writer.commit(out, List.of());
      uncommitted.clear();
      close();
      out = writer.newContainersToFreeSpace(domain.store());
      packer = writer.newPacker(out, Clusters.ONE);
    }
  }

  @Override
  public void close() {
    try (NewContainers _ = out) {
      packer.close();
    }
  }
}
