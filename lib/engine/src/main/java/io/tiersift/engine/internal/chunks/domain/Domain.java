package io.tiersift.engine.internal.chunks.domain;

import io.tiersift.engine.internal.catalog.Catalog;
import io.tiersift.engine.internal.chunks.container.ContainerStore;
import io.tiersift.engine.internal.chunks.index.IndexedContainers;
import io.tiersift.engine.internal.chunks.index.KnownDamage;
import io.tiersift.engine.internal.env.DiskReserve;
import io.tiersift.engine.internal.env.Environment;
import io.tiersift.engine.internal.env.KeyValueStore;
import io.tiersift.io.task.IoSupplier;
import io.tiersift.io.task.Locks;
import java.io.Closeable;
import java.io.IOException;
import java.nio.file.Path;
import java.util.concurrent.locks.ReentrantLock;

/**
 * Owns the containers, index and counts of one tier, and its maintenance lock. An operation such as
 * a clean starts here, and hands each of its steps only the part that the step needs, mostly the
 * {@link DomainReader} or the {@link DomainWriter}. Safe for use by many threads.
 */
public final class Domain implements Closeable {
  private final Catalog catalog;
  private final IndexedContainers containers;
  private final CountFiles counts;
  private final DomainReader reader;
  private final DomainWriter writer;
  // The lock is fair. Otherwise a scrub, which takes it for each batch, could keep a clean waiting
  // until the scrub ends.
  private final ReentrantLock maintenance = new ReentrantLock(true);

  /** Opens a domain whose local files are in {@code directory}. */
  public Domain(String tier, Path directory, Catalog catalog, ContainerStore store, Environment env)
      throws IOException {
    this.catalog = catalog;
    counts = new CountFiles(env.maps(), directory);
    containers = IndexedContainers.open(indexIn(directory), tier, catalog, store, env);
    reader = new DomainReader(tier, catalog, containers, env);
    writer = new DomainWriter(reader, catalog, containers);
  }

  public static Path indexIn(Path directory) {
    return directory.resolve("index");
  }

  /** Gives a recovered domain an index to fill, so that opening it does not report a lost one. */
  public static void createEmptyIndex(Path directory, Environment env) throws IOException {
    env.maps().open(indexIn(directory), KeyValueStore.Role.INDEX, true).close();
  }

  public DomainReader reader() {
    return reader;
  }

  public DomainWriter writer() {
    return writer;
  }

  public String tier() {
    return reader.tier();
  }

  public Environment env() {
    return reader.env();
  }

  public Catalog catalog() {
    return catalog;
  }

  public DiskReserve reserve() {
    return catalog.reserve();
  }

  public ContainerStore store() {
    return containers.store();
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

  /** Frees the space of deleted entries in the index and the catalog, if there is room to. */
  public void compactMaps() throws IOException {
    long needed =
        2 * (containers.indexBytes() + catalog.sizeBytes()) + 2L * env().settings().reserveBytes();
    if (reserve().availableBytes() > needed) {
      containers.compactIndex();
      catalog.compact();
    }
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

  @Override
  public void close() throws IOException {
    try (counts) {
      containers.close();
    }
  }
}
