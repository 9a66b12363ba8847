package io.tiersift.engine.internal.check;

import io.tiersift.cloud.ObjectStore;
import io.tiersift.engine.StoreException;
import io.tiersift.engine.internal.catalog.ContainerRecord;
import io.tiersift.engine.internal.catalog.TableLocation;
import io.tiersift.engine.internal.container.ContainerStore;
import io.tiersift.engine.internal.domain.Domain;
import io.tiersift.engine.internal.task.Failures;
import io.tiersift.format.Checksums;
import io.tiersift.format.ContainerId;
import io.tiersift.format.ContainerKind;
import io.tiersift.format.FormatException;
import java.io.IOException;
import java.util.Arrays;
import java.util.List;
import java.util.Objects;

/**
 * Restores the copies of trees and tables on the local disk from a whole one, under the same name.
 * Nothing in a bucket is ever replaced: a delete that landed late would take the new copy too.
 */
record LocalCopies(Domain domain) {
  /** Throws unless a keeper's copy is whole. */
  private interface Verifier {
    void verify(ObjectStore keeper, byte[] bytes) throws IOException;
  }

  void restoreTree(ContainerRecord tree) throws IOException {
    ContainerStore store = domain.store();
    restore(
        tree.id(),
        tree.sizeBytes(),
        store.keepers(ContainerKind.TREE),
        (_, bytes) -> {
          if (Checksums.crc32c(bytes) != store.load(tree).table().crc32c()) {
            throw FormatException.corrupt(
                "container " + tree.id(), "its checksum is not what its table says");
          }
        });
  }

  /** Restores a metadata container, given all the listed containers whose tables it holds. */
  void restoreTables(List<ContainerRecord> described) throws IOException {
    ContainerStore store = domain.store();
    TableLocation holder = described.getFirst().table();
    restore(
        holder.container(),
        holder.containerBytes(),
        store.keepersOfTable(described.stream().allMatch(ContainerRecord::hasRebuildableTable)),
        (keeper, _) -> {
          for (ContainerRecord container : described) {
            var _ = store.readTable(keeper, container.id(), container.table());
          }
        });
  }

  /**
   * Gives what format version 1 stored in the active tier its spare copies, as far as the upgrade
   * has not. Returns how many it has made. One that it cannot make is left for an examination to
   * report.
   */
  int addMissingSpares(List<ContainerRecord> containers) throws IOException {
    int added = 0;
    for (ContainerRecord container : containers) {
      if (!container.hasRebuildableTable() && !domain.store().isCloud()) {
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
    ObjectStore spares = domain.store().secondKeeper();
    if (ContainerExam.sizeOf(spares, id) != null) {
      return false;
    }
    try {
      domain.reserve().admit(sizeBytes);
      spares.create(id.key(), ContainerStore.read(domain.store().home(), id, 0, sizeBytes));
      return true;
    } catch (IOException e) {
      if (Failures.kindOf(e) != StoreException.Kind.FULL) {
        Failures.requireDamage(e);
      }
      return false;
    }
  }

  private void restore(ContainerId id, int sizeBytes, List<ObjectStore> keepers, Verifier verifier)
      throws IOException {
    for (ObjectStore source : keepers) {
      byte[] whole;
      try {
        whole = ContainerStore.read(source, id, 0, sizeBytes);
        verifier.verify(source, whole);
      } catch (IOException e) {
        Failures.requireDamage(e);
        continue;
      }
      for (ObjectStore target : keepers) {
        if (!target.equals(source) && isLocal(target) && !has(target, id, whole)) {
          replace(target, id, whole);
        }
      }
      // Last, and only if bytes follow its end, since until now it was the only whole copy.
      if (keepers.size() > 1
          && isLocal(source)
          && !Objects.equals(ContainerExam.sizeOf(source, id), (long) sizeBytes)) {
        replace(source, id, whole);
      }
      return;
    }
  }

  private boolean isLocal(ObjectStore keeper) {
    return !domain.store().isCloud() || !keeper.equals(domain.store().home());
  }

  private void replace(ObjectStore keeper, ContainerId id, byte[] whole) throws IOException {
    domain.reserve().draw(whole.length);
    keeper.delete(List.of(id.key()));
    keeper.create(id.key(), whole);
  }

  private static boolean has(ObjectStore keeper, ContainerId id, byte[] whole) throws IOException {
    try {
      return Arrays.equals(ContainerStore.read(keeper, id, 0, whole.length), whole)
          && Objects.equals(ContainerExam.sizeOf(keeper, id), (long) whole.length);
    } catch (IOException e) {
      Failures.requireDamage(e);
      return false;
    }
  }
}
