package io.tiersift.engine.internal.index;

import static java.util.Objects.requireNonNull;

import io.tiersift.engine.internal.catalog.Catalog;
import io.tiersift.engine.internal.catalog.ContainerList;
import io.tiersift.engine.internal.catalog.ContainerRecord;
import io.tiersift.engine.internal.container.Container;
import io.tiersift.engine.internal.container.ContainerStore;
import io.tiersift.engine.internal.container.NewContainers;
import io.tiersift.engine.internal.env.Environment;
import io.tiersift.engine.internal.task.Failures;
import io.tiersift.engine.internal.task.IoConsumer;
import io.tiersift.engine.internal.task.LruCache;
import io.tiersift.format.ContainerTable;
import io.tiersift.format.Fingerprint;
import java.io.Closeable;
import java.io.IOException;
import java.nio.file.Path;
import java.time.InstantSource;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** A domain's committed containers and their index, kept in step. Safe for many threads. */
public final class IndexedContainers implements Closeable {
  // A fingerprint, an offset, a checksum, and two to four hash slots.
  private static final int CACHED_BYTES_PER_CHUNK = 60;
  private static final int CACHED_BYTES_PER_REGION = 120;

  private final ContainerList list;
  private final ContainerStore store;
  private final ChunkIndex index;
  private final KnownDamage damage;
  private final InstantSource clock;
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
    clock = env.clock();
    tables =
        new LruCache<>(
            env.settings().tableCacheBytes(),
            table ->
                (long) table.chunkCount() * CACHED_BYTES_PER_CHUNK
                    + (long) table.regions().size() * CACHED_BYTES_PER_REGION);
  }

  /** Opens the index in a directory, and adds what a crash, or its loss, has taken from it. */
  public static IndexedContainers open(
      Path directory, String tier, Catalog catalog, ContainerStore store, Environment env)
      throws IOException {
    ChunkIndex index = new ChunkIndex(env.maps(), directory, env.events());
    try {
      IndexedContainers containers = new IndexedContainers(tier, catalog, store, index, env);
      containers.catchUp();
      return containers;
    } catch (IOException | RuntimeException e) {
      index.close();
      throw e;
    }
  }

  /** The store that this was opened on, with the damage that its reads meet remembered. */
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
   * For a container whose table has come back. An index that was built meanwhile lacks its chunks.
   */
  public synchronized void indexAgain(Container container) throws IOException {
    index.addAgain(container);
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
      Failures.requireDamage(e);
      index.reportDamage(e);
      index.clear();
      watermark = 0;
    }
    // Set first: if the loop fails, later commits must not move the watermark past what it missed.
    behind = true;
    for (ContainerRecord listing : list.after(watermark)) {
      Container container;
      try {
        container = store.load(listing);
      } catch (IOException e) {
        // One lost table must not lock the other objects in. A check reports it.
        Failures.requireDamage(e);
        continue;
      }
      index.add(List.of(container));
    }
    lastNumber = Math.max(lastNumber, Math.max(index.watermark(), list.lastNumber()));
    behind = false;
  }

  public @Nullable ContainerRecord listing(long number) throws IOException {
    return list.find(number);
  }

  /**
   * Returns the copy of one of a container's chunks that a clean keeps. It is never in an older
   * container, so two copies cannot each be dropped for the other. Nor is it a newer one in a
   * container that has lost chunks.
   */
  public Location newestCopy(Container holder, Fingerprint chunk) throws IOException {
    for (long number : candidates(chunk)) {
      Container newer =
          number > holder.number() && !damage.hasLostChunks(number) ? find(number) : null;
      Location copy = newer == null ? null : Location.in(newer, chunk);
      if (copy != null) {
        return copy;
      }
    }
    return requireNonNull(Location.in(holder, chunk));
  }

  /** Unlists containers whose tables are lost. Their entries in the index stay, and do no harm. */
  public void unlist(List<ContainerRecord> containers) throws IOException {
    synchronized (this) {
      list.change(List.of(), containers);
    }
    damage.forget(containers);
    list.sync();
  }

  /** The highest number ever listed. */
  public long lastNumber() throws IOException {
    return list.lastNumber();
  }

  /** Oldest first. */
  public List<ContainerRecord> all() throws IOException {
    return list.all();
  }

  public long[] candidates(Fingerprint fingerprint) throws IOException {
    int before = rebuilds;
    try {
      return index.candidates(fingerprint);
    } catch (IOException e) {
      mendIndex(e, before);
      return index.candidates(fingerprint);
    }
  }

  /** Returns a container through the cache of tables, or null if it is no longer listed. */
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

  /**
   * Returns every copy of a chunk, newest first. No commit runs meanwhile, so a chunk that a clean
   * is moving cannot be missed.
   *
   * @param onDamage hears of each table that cannot be read
   */
  public synchronized List<Location> copies(
      Fingerprint fingerprint, IoConsumer<IOException> onDamage) throws IOException {
    if (behind) {
      catchUp();
    }
    List<Location> copies = new ArrayList<>();
    for (long number : candidates(fingerprint)) {
      try {
        Container container = find(number);
        Location location = container == null ? null : Location.in(container, fingerprint);
        if (location != null) {
          copies.add(location);
        }
      } catch (IOException e) {
        Failures.requireDamage(e);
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
    // Only now, since a crash could have brought the containers back without their entries.
    index.remove(removed);
    return listed;
  }

  /** Lists new containers for a name that is committed next. One sync then serves both. */
  public void commitBeforeName(NewContainers added) throws IOException {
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
                ContainerRecord.of(++lastNumber, table, container.location(), clock.millis()),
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
