package io.tiersift.engine.internal.chunks.domain;

import io.tiersift.engine.internal.catalog.Catalog;
import io.tiersift.engine.internal.catalog.CatalogSnapshot;
import io.tiersift.engine.internal.catalog.ContainerSequence;
import io.tiersift.engine.internal.catalog.Totals;
import io.tiersift.engine.internal.chunks.container.ContainerStore;
import io.tiersift.engine.internal.chunks.container.RegionScan;
import io.tiersift.engine.internal.chunks.container.TableScan;
import io.tiersift.engine.internal.chunks.container.Verification;
import io.tiersift.engine.internal.chunks.index.ContainerLookup;
import io.tiersift.engine.internal.chunks.index.IndexedContainers;
import io.tiersift.engine.internal.chunks.index.KnownDamage;
import io.tiersift.engine.internal.env.Environment;
import io.tiersift.engine.internal.env.Phases;
import io.tiersift.format.Fingerprint;
import io.tiersift.format.journal.ContainerRecord;
import io.tiersift.io.task.BufferPool;
import io.tiersift.io.task.IoConsumer;
import java.io.IOException;
import java.util.List;
import java.util.function.Consumer;

/**
 * The side of a domain that reads: it makes the finders, chunk readers and scans, and holds chunks
 * while they work. It can neither list nor unlist a container. Safe for use by many threads.
 */
public final class DomainReader {
  private final String tier;
  private final Catalog catalog;
  private final IndexedContainers containers;
  private final Environment env;
  private final BufferPool regionBuffers;
  private final RecentNodes recentNodes;
  private final Holds holds = new Holds();
  private final DiskLatency readLatency = new DiskLatency();

  DomainReader(String tier, Catalog catalog, IndexedContainers containers, Environment env) {
    this.tier = tier;
    this.catalog = catalog;
    this.containers = containers;
    this.env = env;
    recentNodes = new RecentNodes(env.settings().readCacheBytes() / 8);
    regionBuffers = new BufferPool(env.settings().regionBytes(), env.settings().readCacheBytes());
  }

  public String tier() {
    return tier;
  }

  public Environment env() {
    return env;
  }

  public ContainerStore store() {
    return containers.store();
  }

  public ContainerLookup containers() {
    return containers;
  }

  public KnownDamage damage() {
    return containers.damage();
  }

  public Totals totals() throws IOException {
    return catalog.totalsOf(tier);
  }

  /** Returns the names of all tiers as they are now. */
  public CatalogSnapshot snapshot() throws IOException {
    return catalog.snapshot();
  }

  public Holds holds() {
    return holds;
  }

  /** Starts to watch what readers and writers use. The caller holds the maintenance lock. */
  public Holds.Watch watch(Consumer<Fingerprint> onUse) throws IOException {
    return holds.watch(
        catalog,
        tier,
        (phases, visitor) -> scanTables(containers.all(), phases).forEachChunk(visitor),
        onUse);
  }

  /** Returns a finder of chunks for one reading thread. */
  public ChunkFinder newFinder() {
    return newFinder(ChunkFinder.Purpose.READING);
  }

  /**
   * Returns a finder that passes over condemned containers, so what it finds outlasts a clean's
   * batch.
   */
  public ChunkFinder newFinderOfLastingCopies() {
    return newFinder(ChunkFinder.Purpose.WRITING);
  }

  ChunkFinder newFinder(ChunkFinder.Purpose purpose) {
    return new ChunkFinder(containers, holds, catalog, purpose);
  }

  public ChunkReader newChunkReader() {
    return newChunkReader(store());
  }

  /** Returns a reader that goes through {@code storeView}, a view of this domain's store. */
  public ChunkReader newChunkReader(ContainerStore storeView) {
    return newChunkReader(storeView, Verification.FINGERPRINTS);
  }

  ChunkReader newChunkReader(ContainerStore storeView, Verification verification) {
    return new ChunkReader(tier, containers, newFinder(), storeView, verification, recentNodes);
  }

  /** Returns a check that each chunk of a tree has a copy that is not known to be lost. */
  public TreeCheck newTreeCheck() {
    return new TreeCheck(newChunkReader(), newFinder()::has);
  }

  public HomeVerifier homeVerifier() {
    return new HomeVerifier(containers, env);
  }

  public RegionScan newScan(IoConsumer<IOException> onDamage) {
    return new RegionScan(store(), regionBuffers, onDamage, env);
  }

  public TableScan scanTables(List<ContainerRecord> listings, Phases phases) {
    return scanTables(ContainerSequence.of(listings), phases);
  }

  public TableScan scanTables(ContainerSequence listings, Phases phases) {
    return new TableScan(store(), listings, env, phases);
  }

  public DiskLatency readLatency() {
    return readLatency;
  }

  public BufferPool regionBuffers() {
    return regionBuffers;
  }
}
