package io.tiersift.engine.internal.chunks.domain;

import io.tiersift.engine.internal.catalog.Catalog;
import io.tiersift.engine.internal.catalog.ContainerSequence;
import io.tiersift.engine.internal.catalog.RootLog;
import io.tiersift.engine.internal.catalog.Totals;
import io.tiersift.engine.internal.catalog.UploadNoteTable;
import io.tiersift.engine.internal.chunks.container.ChunkPacker;
import io.tiersift.engine.internal.chunks.container.Clusters;
import io.tiersift.engine.internal.chunks.container.Container;
import io.tiersift.engine.internal.chunks.container.ContainerStore;
import io.tiersift.engine.internal.chunks.container.NewContainers;
import io.tiersift.engine.internal.chunks.container.RegionScan;
import io.tiersift.engine.internal.chunks.container.TableScan;
import io.tiersift.engine.internal.chunks.index.IndexedContainers;
import io.tiersift.engine.internal.chunks.index.KnownDamage;
import io.tiersift.engine.internal.env.DiskReserve;
import io.tiersift.engine.internal.env.Environment;
import io.tiersift.engine.internal.env.Phases;
import io.tiersift.format.ContainerId;
import io.tiersift.format.Fingerprint;
import io.tiersift.format.journal.ContainerRecord;
import io.tiersift.io.task.BufferPool;
import io.tiersift.io.task.IoConsumer;
import io.tiersift.io.task.IoSupplier;
import io.tiersift.io.task.Locks;
import java.io.Closeable;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.locks.ReentrantLock;
import java.util.function.Consumer;

/**
 * Joins the containers, index, holds and key of one tier, and makes the finders, readers and
 * packers that work on them. Safe for use by many threads.
 */
public final class Domain implements Closeable {
  private final String tier;
  private final Catalog catalog;
  private final ContainerStore store;
  private final IndexedContainers containers;
  private final CountFiles counts;
  private final Environment env;
  private final BufferPool regionBuffers;
  private final RecentNodes recentNodes;
  private final Holds holds = new Holds();
  private final DiskLatency readLatency = new DiskLatency();
  private final Set<ContainerId> inFlight = ConcurrentHashMap.newKeySet();
  // The lock is fair. Otherwise a scrub, which takes it for each batch, could keep a clean waiting
  // until the scrub ends.
  private final ReentrantLock maintenance = new ReentrantLock(true);

  /** Opens a domain whose local files are in {@code directory}. */
  public Domain(String tier, Path directory, Catalog catalog, ContainerStore store, Environment env)
      throws IOException {
    this.tier = tier;
    this.catalog = catalog;

    this.env = env;
    recentNodes = new RecentNodes(env.settings().readCacheBytes() / 8);
    counts = new CountFiles(env.maps(), directory);
    regionBuffers = new BufferPool(env.settings().regionBytes(), env.settings().readCacheBytes());
    containers = IndexedContainers.open(indexIn(directory), tier, catalog, store, env);
    this.store = containers.store();
  }

  public static Path indexIn(Path directory) {
    return directory.resolve("index");
  }

  public ResumableUploads uploads() {
    return new ResumableUploads(this, new UploadNoteTable(catalog, tier), inFlight);
  }

  public String tier() {
    return tier;
  }

  public Catalog catalog() {
    return catalog;
  }

  public ContainerStore store() {
    return store;
  }

  public IndexedContainers containers() {
    return containers;
  }

  public KnownDamage damage() {
    return containers.damage();
  }

  public CountFiles counts() {
    return counts;
  }

  public RootLog rootLog() {
    return new RootLog(catalog, tier);
  }

  /** Returns a finder of chunks for one reading thread. */
  public ChunkFinder newFinder() {
    return newFinder(ChunkFinder.Purpose.READING);
  }

  ChunkFinder newFinder(ChunkFinder.Purpose purpose) {
    return new ChunkFinder(containers, holds, catalog, purpose);
  }

  public ChunkReader newChunkReader() {
    return newChunkReader(store);
  }

  /** Returns a reader that goes through {@code storeView}, a view of this domain's store. */
  public ChunkReader newChunkReader(ContainerStore storeView) {
    return new ChunkReader(tier, containers, newFinder(), storeView, recentNodes);
  }

  /** Returns a check that each chunk of a tree has a copy that is not known to be lost. */
  public TreeCheck newTreeCheck() {
    return new TreeCheck(newChunkReader(), newFinder()::has);
  }

  public HomeVerifier homeVerifier() {
    return new HomeVerifier(containers, env);
  }

  /** Starts to watch what readers and writers use. The caller holds the maintenance lock. */
  public Holds.Watch watch(Consumer<Fingerprint> onUse) throws IOException {
    return holds.watch(
        catalog,
        tier,
        (phases, visitor) -> scanTables(containers.all(), phases).forEachChunk(visitor),
        onUse);
  }

  public Holds holds() {
    return holds;
  }

  public Environment env() {
    return env;
  }

  /**
   * Starts a set of containers, written through {@code storeView}, a view of this domain's store.
   */
  NewContainers newContainers(ContainerStore storeView) {
    return new NewContainers(storeView, inFlight, reserve()::admitData, env);
  }

  /**
   * Starts a set of containers for a clean or a repair, which may use the disk's reserve. Uploads
   * are verified before they are sent.
   */
  public NewContainers newContainersToFreeSpace(ContainerStore storeView) {
    return new NewContainers(storeView, inFlight, reserve()::admitCopy, env).verifyingUploads();
  }

  /** Gives containers new copies of their tables, and returns how many bytes those take. */
  public long rewriteTables(List<Container> described, ContainerStore storeView)
      throws IOException {
    try (NewContainers out = newContainersToFreeSpace(storeView)) {
      described.forEach(container -> out.addTable(container.table()));
      out.verifyTables();
      containers.moveTables(described.stream().map(Container::listing).toList(), out);
      return out.metadataBytes();
    }
  }

  /** Frees the space of deleted entries in the index and the catalog, if there is room to. */
  public void compactMaps() throws IOException {
    long needed =
        2 * (containers.indexBytes() + catalog.sizeBytes()) + 2L * env.settings().reserveBytes();
    if (reserve().availableBytes() > needed) {
      containers.compactIndex();
      catalog.compact();
    }
  }

  public DiskReserve reserve() {
    return catalog.reserve();
  }

  /**
   * Returns the containers that are being written, which are not orphans although they are
   * unlisted.
   */
  public Set<ContainerId> inFlight() {
    return Set.copyOf(inFlight);
  }

  public ChunkPacker newPacker(NewContainers out, Clusters clusters) {
    return new ChunkPacker(out, clusters, regionBuffers, env);
  }

  public RegionScan newScan(IoConsumer<IOException> onDamage) {
    return new RegionScan(store, regionBuffers, onDamage, env);
  }

  public Totals totals() throws IOException {
    return catalog.totalsOf(tier);
  }

  public TableScan scanTables(List<ContainerRecord> listings, Phases phases) {
    return scanTables(ContainerSequence.of(listings), phases);
  }

  public TableScan scanTables(ContainerSequence listings, Phases phases) {
    return new TableScan(store, listings, env, phases);
  }

  /**
   * Runs a clean, a check or the like under the maintenance lock, waiting for any other to end.
   * Only such work unlists containers.
   */
  public <T> T maintain(IoSupplier<T> work) throws IOException {
    return Locks.holding(
        maintenance,
        () -> {
          reserve().makeRoom();
          return work.get();
        });
  }

  public boolean isBeingMaintained() {
    return maintenance.isLocked();
  }

  public boolean isBeingMaintainedByThisThread() {
    return maintenance.isHeldByCurrentThread();
  }

  public DiskLatency readLatency() {
    return readLatency;
  }

  public BufferPool regionBuffers() {
    return regionBuffers;
  }

  @Override
  public void close() throws IOException {
    try (counts) {
      containers.close();
    }
  }
}
