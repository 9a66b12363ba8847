package io.tiersift.engine.internal.domain;

import io.tiersift.cloud.task.IoSupplier;
import io.tiersift.engine.internal.catalog.Catalog;
import io.tiersift.engine.internal.catalog.ContainerRecord;
import io.tiersift.engine.internal.catalog.RootLog;
import io.tiersift.engine.internal.catalog.UploadList;
import io.tiersift.engine.internal.container.ChunkPacker;
import io.tiersift.engine.internal.container.Clusters;
import io.tiersift.engine.internal.container.Container;
import io.tiersift.engine.internal.container.ContainerStore;
import io.tiersift.engine.internal.container.NewContainers;
import io.tiersift.engine.internal.container.RegionScan;
import io.tiersift.engine.internal.container.TableScan;
import io.tiersift.engine.internal.env.DiskReserve;
import io.tiersift.engine.internal.env.Environment;
import io.tiersift.engine.internal.index.IndexedContainers;
import io.tiersift.engine.internal.index.KnownDamage;
import io.tiersift.engine.internal.task.BufferPool;
import io.tiersift.engine.internal.task.IoConsumer;
import io.tiersift.engine.internal.task.Locks;
import io.tiersift.engine.internal.task.Phases;
import io.tiersift.format.ContainerId;
import java.io.Closeable;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.locks.ReentrantLock;

/** The containers, index and key of one tier. Safe for use by many threads. */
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
  private final ReadLatency readLatency = new ReadLatency();
  private final Set<ContainerId> inFlight = ConcurrentHashMap.newKeySet();
  // Fair, or a scrub, which takes it for each batch, could keep a clean waiting to its end.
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

  public Uploads uploads() {
    return new Uploads(this, new UploadList(catalog, tier), inFlight);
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

  RecentNodes recentNodes() {
    return recentNodes;
  }

  public Holds holds() {
    return holds;
  }

  public Environment env() {
    return env;
  }

  /** Starts a set of containers, written through {@code via}, a view of this domain's store. */
  NewContainers newContainers(ContainerStore via) {
    return new NewContainers(via, inFlight, reserve()::admit, env);
  }

  /** The same for a clean or a repair, which may use the disk's reserve. */
  public NewContainers newContainersToFreeSpace(ContainerStore via) {
    return new NewContainers(via, inFlight, reserve()::draw, env).verifyingUploads();
  }

  /** Gives containers new copies of their tables, and returns how many bytes those take. */
  public long rewriteTables(List<Container> described, ContainerStore via) throws IOException {
    try (NewContainers out = newContainersToFreeSpace(via)) {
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

  /** The containers that are being written, and so are not orphans though unlisted. */
  public Set<ContainerId> inFlight() {
    return Set.copyOf(inFlight);
  }

  public ChunkPacker newPacker(NewContainers out, Clusters clusters) {
    return new ChunkPacker(out, clusters, regionBuffers, env);
  }

  public RegionScan newScan(IoConsumer<IOException> onDamage) {
    return new RegionScan(store, regionBuffers, onDamage, env);
  }

  public TableScan scanTables(List<ContainerRecord> listings, Phases phases) {
    return new TableScan(store, listings, env, phases);
  }

  /** Runs a clean, a check or the like, once no other is running. Only these unlist containers. */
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

  ReadLatency readLatency() {
    return readLatency;
  }

  BufferPool regionBuffers() {
    return regionBuffers;
  }

  @Override
  public void close() throws IOException {
    try (counts) {
      containers.close();
    }
  }
}
