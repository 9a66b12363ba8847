package io.tiersift.engine.internal.chunks.domain;

import io.tiersift.engine.internal.catalog.Catalog;
import io.tiersift.engine.internal.catalog.UploadNoteTable;
import io.tiersift.engine.internal.chunks.container.ChunkPacker;
import io.tiersift.engine.internal.chunks.container.Clusters;
import io.tiersift.engine.internal.chunks.container.Container;
import io.tiersift.engine.internal.chunks.container.ContainerStore;
import io.tiersift.engine.internal.chunks.container.NewContainers;
import io.tiersift.engine.internal.chunks.index.IndexedContainers;
import io.tiersift.engine.internal.env.DiskReserve;
import io.tiersift.format.ContainerId;
import java.io.IOException;
import java.util.List;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;

/**
 * The side of a domain that writes: it starts new containers, knows which are in flight, and
 * commits them. Safe for use by many threads.
 */
public final class DomainWriter {
  private final DomainReader reader;
  private final Catalog catalog;
  private final IndexedContainers containers;
  private final Set<ContainerId> inFlight = ConcurrentHashMap.newKeySet();

  DomainWriter(DomainReader reader, Catalog catalog, IndexedContainers containers) {
    this.reader = reader;
    this.catalog = catalog;
    this.containers = containers;
  }

  /** Returns the same domain's reading side. */
  public DomainReader reader() {
    return reader;
  }

  public DiskReserve reserve() {
    return catalog.reserve();
  }

  /**
   * Starts a set of containers, written through {@code storeView}, a view of this domain's store.
   */
  NewContainers newContainers(ContainerStore storeView) {
    return new NewContainers(storeView, inFlight, reserve()::admitData, reader.env());
  }

  /**
   * Starts a set of containers for a clean or a repair, which may use the disk's reserve. Uploads
   * are verified before they are sent.
   */
  public NewContainers newContainersToFreeSpace(ContainerStore storeView) {
    return new NewContainers(storeView, inFlight, reserve()::admitCopy, reader.env())
        .verifyingUploads();
  }

  public ChunkPacker newPacker(NewContainers out, Clusters clusters) {
    return new ChunkPacker(out, clusters, reader.regionBuffers(), reader.env());
  }

  public ResumableUploads uploads() {
    return new ResumableUploads(this, new UploadNoteTable(catalog, reader.tier()), inFlight);
  }

  /**
   * Returns the containers that are being written, which are not orphans although they are
   * unlisted.
   */
  public Set<ContainerId> inFlight() {
    return Set.copyOf(inFlight);
  }

  /** Lists new containers and unlists others, in one durable step. Returns the new ones. */
  public List<Container> commit(NewContainers added, List<Container> removed) throws IOException {
    return containers.commit(added, removed);
  }

  /** Lists new containers, which the next {@link #sync} makes durable. */
  void commitWithoutSync(NewContainers added) throws IOException {
    containers.commitWithoutSync(added);
  }

  void sync() throws IOException {
    catalog.sync();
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
}
