package io.tiersift.engine.internal.tiering.replica;

import io.tiersift.engine.Store;
import io.tiersift.engine.internal.catalog.Catalog;
import io.tiersift.engine.internal.catalog.ContainerList;
import io.tiersift.engine.internal.catalog.ReplicaRecord;
import io.tiersift.engine.internal.chunks.container.ListedFiles;
import io.tiersift.format.ContainerId;
import io.tiersift.format.ContainerKind;
import io.tiersift.io.disk.DiskErrors;
import io.tiersift.objectstore.ForwardingObjectStore;
import io.tiersift.objectstore.ObjectStore;
import io.tiersift.objectstore.ObjectStoreException;
import java.io.IOException;
import java.util.Optional;
import java.util.function.Consumer;
import java.util.function.Predicate;
import java.util.function.Supplier;

/**
 * The active tier's directory, as the rest of the engine sees it. It tells the replica of each new
 * file. In a recovered store, it shows the data containers that have yet to return as if they were
 * here, and reads them from the replica.
 */
final class ReplicatedDirectory extends ForwardingObjectStore {
  private final ObjectStore local;
  private final Supplier<Optional<ReplicaLink>> link;
  private final ContainerList listed;

  ReplicatedDirectory(ObjectStore local, Supplier<Optional<ReplicaLink>> link, Catalog catalog) {
    this.local = local;
    this.link = link;
    listed = new ContainerList(catalog, Store.ACTIVE_TIER);
  }

  @Override
  protected ObjectStore delegate() {
    return local;
  }

  @Override
  public void create(String key, byte[] content) throws ObjectStoreException {
    local.create(key, content);
    link.get()
        .ifPresent(
            replica ->
                ContainerId.fromKey(key).ifPresent(id -> replica.noteNewFile(id, content.length)));
  }

  /**
   * Returns the link if the replica stands in for a missing key. Ask before looking locally, since
   * the last container may return in between.
   */
  private Optional<ReplicaLink> standInFor(String key) {
    return link.get()
        .filter(
            replica ->
                replica.record().isReturning() && key.startsWith(ContainerKind.DATA.prefix()));
  }

  @Override
  public byte[] read(String key, long offset, int length) throws ObjectStoreException {
    Optional<ReplicaLink> standIn = standInFor(key);
    try {
      return local.read(key, offset, length);
    } catch (ObjectStoreException e) {
      if (standIn.isEmpty() || e.reason() != ObjectStoreException.Reason.NOT_FOUND) {
        throw e;
      }
      return standIn.get().objects().read(key, offset, length);
    }
  }

  @Override
  public Optional<Stat> stat(String key) throws ObjectStoreException {
    Optional<ReplicaLink> standIn = standInFor(key);
    Optional<Stat> here = local.stat(key);
    return here.isPresent() || standIn.isEmpty() ? here : standIn.get().objects().stat(key);
  }

  /** Lists files. One that returns meanwhile is listed twice, and its local copy last. */
  @Override
  public void list(String prefix, Consumer<Entry> visitor) throws ObjectStoreException {
    Optional<ReplicaLink> standIn = standInFor(prefix);
    if (standIn.isPresent()) {
      Predicate<String> isAwaited = awaitedUnder(prefix, standIn.get().record());
      standIn
          .get()
          .objects()
          .list(
              prefix,
              file -> {
                if (isAwaited.test(file.key())) {
                  visitor.accept(file);
                }
              });
    }
    local.list(prefix, visitor);
  }

  /** Leaves the replica's orphans out, which a repair would otherwise adopt. */
  private Predicate<String> awaitedUnder(String prefix, ReplicaRecord replica)
      throws ObjectStoreException {
    if (ContainerId.fromKey(prefix).isPresent()) {
      return prefix::equals;
    }
    try {
      ListedFiles awaited =
          new ListedFiles(listed.between(replica.returnedThrough(), replica.returnEnd()));
      return key -> awaited.numberOf(key) != ListedFiles.NONE;
    } catch (IOException e) {
      throw new ObjectStoreException(
          ObjectStoreException.Reason.UNAVAILABLE, DiskErrors.describe(e), e);
    }
  }

  @Override
  public void close() {
    local.close();
  }
}
