package io.tiersift.engine.internal.integrity;

import io.tiersift.engine.StoreException;
import io.tiersift.engine.internal.chunks.container.ContainerStore;
import io.tiersift.engine.internal.env.DiskReserve;
import io.tiersift.engine.internal.env.Failures;
import io.tiersift.format.Checksums;
import io.tiersift.format.ContainerId;
import io.tiersift.format.ContainerKind;
import io.tiersift.format.FormatException;
import io.tiersift.format.journal.ContainerRecord;
import io.tiersift.format.journal.TableLocation;
import io.tiersift.objectstore.ObjectStore;
import java.io.IOException;
import java.util.Arrays;
import java.util.List;
import java.util.Objects;
import java.util.stream.Stream;

/**
 * Restores the copies of containers and tables on the local disk from a whole one, under the same
 * name. Nothing in a bucket is ever replaced: a delete that landed late would take the new copy
 * too.
 */
record LocalCopies(ContainerStore store, DiskReserve reserve, List<ObjectStore> otherSources) {
  LocalCopies(ContainerStore store, DiskReserve reserve) {
    this(store, reserve, List.of());
  }

  /** Returns the same, but with one more place to look for a whole copy in. */
  LocalCopies alsoFrom(ObjectStore source) {
    return new LocalCopies(store, reserve, List.of(source));
  }

  /** Throws unless a backend's copy is whole. */
  private interface Verifier {
    void verify(ObjectStore backend, byte[] bytes) throws IOException;
  }

  void restoreContainer(ContainerRecord container) throws IOException {

    restore(
        container.id(),
        container.sizeBytes(),
        store.backendsFor(container.id().kind()),
        (_, bytes) -> {
          if (Checksums.crc32c(bytes) != store.load(container).table().crc32c()) {
            throw FormatException.corrupt(
                "container " + container.id(), "its checksum is not what its table says");
          }
        });
  }

  /** Restores a metadata container, given all the listed containers whose tables it holds. */
  void restoreTables(List<ContainerRecord> described) throws IOException {

    TableLocation holder = described.getFirst().table();
    restore(
        holder.container(),
        holder.containerBytes(),
        store.backendsForTable(described.stream().allMatch(ContainerRecord::hasRebuildableTable)),
        (backend, _) -> {
          for (ContainerRecord container : described) {
            var _ = store.readTable(backend, container.id(), container.table());
          }
        });
  }

  /**
   * Makes the spare copies that the active tier's containers of format version 1 still lack after
   * the upgrade. Returns how many it has made. One that it cannot make is left for an examination
   * to report.
   */
  int addMissingSpares(List<ContainerRecord> containers) throws IOException {
    int added = 0;
    for (ContainerRecord container : containers) {
      if (!container.hasRebuildableTable() && !store.hasRemoteHome()) {
        added +=
            addSpare(container.table().container(), container.table().containerBytes()) ? 1 : 0;
        added +=
            container.id().kind() == ContainerKind.TREE
                    && addSpare(container.id(), container.sizeBytes())
                ? 1
                : 0;
      }
    }
    return added;
  }

  private boolean addSpare(ContainerId id, int sizeBytes) throws IOException {
    ObjectStore spares = store.secondBackend();
    if (ContainerStore.sizeOf(spares, id) != null) {
      return false;
    }
    try {
      reserve.admitData(sizeBytes);
      spares.create(id.key(), ContainerStore.read(store.home(), id, 0, sizeBytes));
      return true;
    } catch (IOException e) {
      if (Failures.kindOf(e) != StoreException.Kind.FULL) {
        Failures.rethrowUnlessDamage(e);
      }
      return false;
    }
  }

  private void restore(ContainerId id, int sizeBytes, List<ObjectStore> backends, Verifier verifier)
      throws IOException {
    for (ObjectStore source : Stream.concat(backends.stream(), otherSources.stream()).toList()) {
      byte[] whole;
      try {
        whole = ContainerStore.read(source, id, 0, sizeBytes);
        verifier.verify(source, whole);
      } catch (IOException e) {
        Failures.rethrowUnlessDamage(e);
        continue;
      }
      for (ObjectStore target : backends) {
        if (!target.equals(source)
            && store.placement().isOnLocalDisk(target)
            && !has(target, id, whole)) {
          replace(target, id, whole);
        }
      }
      // The source itself is replaced last, and only if it has extra bytes at its end, since until
      // now it was the only whole copy.
      if (backends.size() > 1
          && backends.contains(source)
          && store.placement().isOnLocalDisk(source)
          && !Objects.equals(ContainerStore.sizeOf(source, id), (long) sizeBytes)) {
        replace(source, id, whole);
      }
      return;
    }
  }

  private void replace(ObjectStore backend, ContainerId id, byte[] whole) throws IOException {
    reserve.admitCopy(whole.length);
    backend.delete(List.of(id.key()));
    backend.create(id.key(), whole);
  }

  private static boolean has(ObjectStore backend, ContainerId id, byte[] whole) throws IOException {
    try {
      return Arrays.equals(ContainerStore.read(backend, id, 0, whole.length), whole)
          && Objects.equals(ContainerStore.sizeOf(backend, id), (long) whole.length);
    } catch (IOException e) {
      Failures.rethrowUnlessDamage(e);
      return false;
    }
  }
}
