package io.tiersift.engine.internal.chunks.index;

import io.tiersift.engine.internal.catalog.Catalog;
import io.tiersift.engine.internal.catalog.ContainerList;
import io.tiersift.engine.internal.catalog.ContainerSequence;
import io.tiersift.engine.internal.chunks.container.Container;
import io.tiersift.engine.internal.chunks.container.ContainerStore;
import io.tiersift.engine.internal.chunks.container.NewContainers;
import io.tiersift.engine.internal.env.Environment;
import io.tiersift.engine.internal.env.Failures;
import io.tiersift.format.ContainerTable;
import io.tiersift.format.Fingerprint;
import io.tiersift.format.journal.ContainerRecord;
import io.tiersift.io.task.IoConsumer;
import io.tiersift.io.task.LruCache;
import java.io.Closeable;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** A domain's committed containers and their index, kept in step. Safe for many threads. */
public final class IndexedContainers implements ContainerLookup, Closeable {
  // A fingerprint, an offset, a checksum, a sketch, and the hash slots for both.
  private static final int CACHED_BYTES_PER_CHUNK = 96;
  private static final int MORE_CACHED_BYTES_PER_DELTA = 36;
  private static final int CACHED_BYTES_PER_REGION = 120;

  private final ContainerList list;
  private final ContainerStore store;
  private final ChunkIndex index;
  private final KnownDamage damage;
  private final String tier;
  private final Environment env;
  private final LruCache<Long, ContainerTable> tables;
  private long lastNumber;
  private boolean behind;
  private volatile int rebuilds;

  private IndexedContainers(
      String tier, Catalog catalog, ContainerStore store, ChunkIndex index, Environment env)
      throws IOException {
    list = new ContainerList(catalog, tier);
    damage = new KnownDamage(tier, catalog, index, env.events());
    this.store = store.reportingTo(damage);
    this.index = index;
    this.tier = tier;
    this.env = env;
    tables =
        new LruCache<>(
            env.settings().tableCacheBytes(),
            table ->
                (long) table.chunkCount() * CACHED_BYTES_PER_CHUNK
                    + (long) table.deltaCount() * MORE_CACHED_BYTES_PER_DELTA
                    + (long) table.regions().size() * CACHED_BYTES_PER_REGION);
  }

  /** Opens the index in a directory, and adds what a crash, or its loss, has taken from it. */
  public static IndexedContainers open(
      Path directory, String tier, Catalog catalog, ContainerStore store, Environment env)
      throws IOException {
    boolean isExpected = new ContainerList(catalog, tier).lastNumber() > 0;
    ChunkIndex index = new ChunkIndex(env.maps(), directory, isExpected, env.events());
    try {
      IndexedContainers containers = new IndexedContainers(tier, catalog, store, index, env);
      containers.catchUp();
      return containers;
    } catch (IOException | RuntimeException e) {
      index.close();
      throw e;
    }
  }

  /**
   * Returns the container store, which records the damage that its reads meet in {@link #damage}.
   */
  public ContainerStore store() {
    return store;
  }

  public KnownDamage damage() {
    return damage;
  }

  /** Builds the index anew from the tables. Commits, and readers that miss a chunk, wait for it. */
  public synchronized void rebuildIndex() throws IOException {
    behind = true;
    index.clear();
    rebuilds++;
    catchUp();
  }

  /**
   * Rebuilds the index after a failure that shows it damaged, unless another thread has just done
   * so.
   */
  private synchronized void mendIndex(IOException failure, int rebuildsBefore) throws IOException {
    if (rebuilds != rebuildsBefore) {
      return;
    }
    if (Failures.isDamage(failure)) {
      index.reportDamage(failure);
      rebuildIndex();
    } else if (index.isWritable()) {
      throw failure;
    } else {
      reopenIndex();
    }
  }

  private void reopenIndex() throws IOException {
    behind = true;
    index.reopen();
    catchUp();
  }

  /**
   * Adds a container to the index again, once its lost table has come back. An index that was built
   * meanwhile lacks its chunks.
   */
  public synchronized void indexAgain(Container container) throws IOException {
    index.addInAnyOrder(List.of(container));
  }

  /** Reads the whole index, and rebuilds it if it is damaged. Returns what was wrong. */
  public Optional<String> verifyIndex() throws IOException {
    int before = rebuilds;
    try {
      index.verify();
      return Optional.empty();
    } catch (IOException e) {
      mendIndex(e, before);
      return Failures.isDamage(e) ? Optional.ofNullable(e.getMessage()) : Optional.empty();
    }
  }

  private synchronized void catchUp() throws IOException {
    long watermark;
    try {
      watermark = index.watermark();
    } catch (IOException e) {
      Failures.rethrowUnlessDamage(e);
      index.reportDamage(e);
      index.clear();
      watermark = 0;
    }
    // Set first: if this fails, later commits must not move the watermark past what it missed.
    behind = true;
    new IndexCatchUp(tier, index, store, env).run(list.between(watermark, list.lastNumber()));
    lastNumber = Math.max(lastNumber, Math.max(index.watermark(), list.lastNumber()));
    behind = false;
  }

  @Override
  public @Nullable ContainerRecord listing(long number) throws IOException {
    return list.find(number);
  }

  /** Unlists containers whose tables are lost. Their entries in the index stay, and do no harm. */
  public void unlist(List<ContainerRecord> containers) throws IOException {
    synchronized (this) {
      list.change(List.of(), containers);
    }
    damage.forget(containers);
    list.sync();
  }

  @Override
  public long lastNumber() throws IOException {
    return list.lastNumber();
  }

  @Override
  public ContainerSequence all() throws IOException {
    return list.all();
  }

  @Override
  public ContainerSequence between(long after, long last) {
    return list.between(after, last);
  }

  @Override
  public long[] candidates(Fingerprint fingerprint) throws IOException {
    return search(fingerprint.word0(), Integer.MAX_VALUE);
  }

  @Override
  public long[] similar(long sketch, int most) throws IOException {
    return search(sketch, most);
  }

  private long[] search(long word, int most) throws IOException {
    int before = rebuilds;
    try {
      return index.candidates(word, most);
    } catch (IOException e) {
      mendIndex(e, before);
      return index.candidates(word, most);
    }
  }

  @Override
  public @Nullable Container find(long number) throws IOException {
    ContainerRecord listing = list.find(number);
    if (listing == null) {
      return null;
    }
    ContainerTable table = tables.get(number);
    if (table == null) {
      table = store.load(listing).table();
      tables.put(number, table);
    }
    return new Container(listing, table);
  }

  @Override
  public synchronized List<ChunkLocation> copies(
      Fingerprint fingerprint, IoConsumer<IOException> onDamage) throws IOException {
    if (behind) {
      catchUp();
    }
    List<ChunkLocation> copies = new ArrayList<>();
    for (long number : candidates(fingerprint)) {
      try {
        Container container = find(number);
        if (container != null) {
          copies.addAll(ChunkLocation.in(container, fingerprint));
        }
      } catch (IOException e) {
        Failures.rethrowUnlessDamage(e);
        onDamage.accept(e);
      }
    }
    return copies;
  }

  /** Lists new containers and unlists others, in one durable step. Returns the new ones. */
  public List<Container> commit(NewContainers added, List<Container> removed) throws IOException {
    List<Container> listed = commitWithoutSync(added, removed);
    damage.forget(listings(removed));
    list.sync();
    // Only after the sync, since a crash before it could bring the containers back without their
    // index entries.
    index.remove(removed);
    return listed;
  }

  /**
   * Lists new containers without syncing the catalog. The caller commits a name next, and one sync
   * then serves both.
   */
  public void commitWithoutSync(NewContainers added) throws IOException {
    var _ = commitWithoutSync(added, List.of());
  }

  private List<Container> commitWithoutSync(NewContainers added, List<Container> removed)
      throws IOException {
    List<NewContainers.Written> written = added.finish();
    if (written.isEmpty() && removed.isEmpty()) {
      return List.of();
    }
    List<Container> listed = new ArrayList<>();
    synchronized (this) {
      if (!index.isWritable()) {
        reopenIndex();
      } else if (behind) {
        catchUp();
      }
      for (NewContainers.Written container : written) {
        ContainerTable table = container.table();
        listed.add(
            new Container(
                ContainerRecord.of(++lastNumber, table, container.location(), env.clock().millis()),
                table));
      }
      try {
        index.add(listed);
      } catch (IOException e) {
        mendIndex(e, rebuilds);
        index.add(listed);
      }
      added.keep();
      list.change(listings(listed), listings(removed));
    }
    return listed;
  }

  /** Points containers at the new copies of their tables, which are in the same order. */
  public void moveTables(List<ContainerRecord> containers, NewContainers copies)
      throws IOException {
    List<NewContainers.Written> written = copies.finish();
    List<ContainerRecord> moved = new ArrayList<>();
    for (int i = 0; i < containers.size(); i++) {
      moved.add(containers.get(i).withTable(written.get(i).location()));
    }
    synchronized (this) {
      copies.keep();
      list.change(moved, List.of());
    }
    list.sync();
  }

  public void compactIndex() throws IOException {
    index.compact();
  }

  @Override
  public long indexBytes() throws IOException {
    return index.sizeBytes();
  }

  @Override
  public void close() throws IOException {
    index.close();
  }

  private static List<ContainerRecord> listings(List<Container> containers) {
    return containers.stream().map(Container::listing).toList();
  }
}
