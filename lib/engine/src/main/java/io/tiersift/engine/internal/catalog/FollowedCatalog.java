package io.tiersift.engine.internal.catalog;

import io.tiersift.engine.Store;
import io.tiersift.engine.internal.catalog.log.DatabaseImport;
import io.tiersift.engine.internal.catalog.log.LogPosition;
import io.tiersift.engine.internal.env.Changes;
import io.tiersift.engine.internal.env.Environment;
import io.tiersift.engine.internal.env.KeyValueStore;
import io.tiersift.format.journal.ContainerRecord;
import java.io.Closeable;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * A follower's copy of a catalog. Beside the owner's records it keeps the replay's bookmark, and
 * two queues of the active tier's containers that tell the follower what is left to do. All change
 * in one write, so a crash loses no work. For one thread.
 */
public final class FollowedCatalog implements Closeable {
  // These sort below the catalog's own keys, and are gone once the follower is promoted.
  private static final byte[] BOOKMARK = {0, 2};
  private static final byte[] CONTAINERS = CatalogKeys.containers(Store.ACTIVE_TIER);

  /** Containers that the log has changed, in the order of their numbers. */
  public enum Queue {
    /** Listed anew, or with a table that has moved. Their files may not be on the disk. */
    ARRIVED(3),
    /** No longer listed. The index may still have their chunks. */
    DEPARTED(4);

    private final int tag;

    Queue(int tag) {
      this.tag = tag;
    }

    private byte[] prefix() {
      return new byte[] {0, (byte) tag};
    }

    private byte[] keyOf(long number) {
      return CatalogKeys.numbered(prefix(), number);
    }
  }

  private final DatabaseImport database;
  private final int pageSize;
  private boolean isSynced;

  /** Opens the copy in a directory, or an empty one if that is missing or damaged. */
  public FollowedCatalog(Path directory, Environment env) throws IOException {
    database = DatabaseImport.resume(directory, env);
    pageSize = env.settings().recordsPerPage();
  }

  public byte @Nullable [] bookmark() throws IOException {
    return database.map().get(BOOKMARK);
  }

  public void reset() throws IOException {
    isSynced = false;
    database.reset();
  }

  /** Applies the owner's changes, and queues the containers among them. */
  public void apply(Changes changes, byte @Nullable [] bookmark) throws IOException {
    Changes all = new Changes();
    for (Changes.Change change : changes.list()) {
      all.add(change);
      if (KeyValueStore.startsWith(change.key(), CONTAINERS)) {
        long number = CatalogKeys.numberOf(change.key());
        byte[] departed = change.value() == null ? database.map().get(change.key()) : null;
        all.add(new Changes.Change(Queue.ARRIVED.keyOf(number), change.value()));
        if (departed != null) {
          all.put(Queue.DEPARTED.keyOf(number), departed);
        }
      }
    }
    if (bookmark != null) {
      all.put(BOOKMARK, bookmark);
    }
    isSynced = false;
    database.apply(all, bookmark);
  }

  /** Makes the owner's changes so far durable. */
  public void sync() throws IOException {
    if (!isSynced) {
      database.map().sync();
      isSynced = true;
    }
  }

  /** Returns the next containers of a queue, with numbers above {@code after}. */
  public List<ContainerRecord> page(Queue queue, long after) throws IOException {
    try (CatalogSnapshot now = snapshot()) {
      return now.page(
          queue.prefix(),
          queue.keyOf(after + 1),
          pageSize,
          (_, value) -> ContainerRecord.readCatalogForm(value));
    }
  }

  public void add(Queue queue, ContainerRecord container) throws IOException {
    Changes changes = new Changes();
    changes.put(queue.keyOf(container.number()), container.writeCatalogForm().toBytes());
    database.apply(changes, null);
  }

  public void remove(Queue queue, List<ContainerRecord> containers) throws IOException {
    if (!containers.isEmpty()) {
      Changes changes = new Changes();
      containers.forEach(container -> changes.delete(queue.keyOf(container.number())));
      database.apply(changes, null);
    }
  }

  /** Returns the listed containers with numbers above {@code after}, up to {@code last}. */
  public ContainerSequence between(long after, long last) {
    return new ListedContainers(this::snapshot, pageSize, Store.ACTIVE_TIER, after, last, false);
  }

  private CatalogSnapshot snapshot() throws IOException {
    return new CatalogSnapshot(database.map().cursor(), false);
  }

  /** Turns the copy into a store's own database, as {@link DatabaseImport#finish} does. */
  public void finish(LogPosition position, @Nullable String loss) throws IOException {
    Changes last = new Changes();
    last.delete(BOOKMARK);
    try (CatalogSnapshot now = snapshot()) {
      for (Queue queue : Queue.values()) {
        now.forEach(queue.prefix(), (key, _) -> last.delete(key));
      }
    }
    database.finish(last, position, loss);
  }

  @Override
  public void close() throws IOException {
    database.close();
  }
}
