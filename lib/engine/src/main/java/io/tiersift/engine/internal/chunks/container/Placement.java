package io.tiersift.engine.internal.chunks.container;

import io.tiersift.objectstore.ObjectStore;
import java.util.List;
import java.util.Optional;
import java.util.function.Supplier;

/**
 * Says where the copies of a domain's containers are. A <em>backend</em> is an object store that
 * keeps some. The <em>home</em> backend has every container, and a second one, always on the local
 * disk, has copies of trees and tables.
 */
public sealed interface Placement {
  ObjectStore home();

  ObjectStore second();

  /** Whether the home is across a network, where requests are slow and reading costs egress. */
  boolean isRemote();

  /** Both backends, in the order in which reads try them. */
  List<ObjectStore> inReadOrder();

  /** The backends that must keep a table. */
  List<ObjectStore> backendsForTable(boolean isRebuildable);

  /** Returns those of the given backends whose bytes count towards the tier's size. */
  List<ObjectStore> counted(List<ObjectStore> backends);

  /** What messages call a copy in the second backend. */
  String secondCopyName();

  /** Returns the same placement, with the home reached through a wrapper. */
  Placement through(ObjectStore wrappedHome);

  /**
   * Returns the store's replica, if that has copies of this domain's containers. It is no backend:
   * it may lag, and is read only when all backends fail.
   */
  Optional<ObjectStore> replica();

  default boolean isOnLocalDisk(ObjectStore backend) {
    return !isRemote() || !backend.equals(home());
  }

  /**
   * The active tier: a directory, and spare copies of its trees and of the tables that could not be
   * rebuilt from their containers.
   */
  record Local(ObjectStore home, ObjectStore second, Supplier<Optional<ObjectStore>> replicaBucket)
      implements Placement {
    @Override
    public Optional<ObjectStore> replica() {
      return replicaBucket.get();
    }

    @Override
    public boolean isRemote() {
      return false;
    }

    @Override
    public List<ObjectStore> inReadOrder() {
      return List.of(home, second);
    }

    @Override
    public List<ObjectStore> backendsForTable(boolean isRebuildable) {
      return isRebuildable ? List.of(home) : inReadOrder();
    }

    @Override
    public List<ObjectStore> counted(List<ObjectStore> backends) {
      return backends;
    }

    @Override
    public String secondCopyName() {
      return "spare copy";
    }

    @Override
    public Placement through(ObjectStore wrappedHome) {
      return new Local(wrappedHome, second, replicaBucket);
    }
  }

  /**
   * A unit: a bucket, and a local mirror of all but its data containers, which reads go to first.
   */
  record Mirrored(ObjectStore home, ObjectStore second) implements Placement {
    @Override
    public Optional<ObjectStore> replica() {
      return Optional.empty();
    }

    @Override
    public boolean isRemote() {
      return true;
    }

    @Override
    public List<ObjectStore> inReadOrder() {
      return List.of(second, home);
    }

    @Override
    public List<ObjectStore> backendsForTable(boolean isRebuildable) {
      return inReadOrder();
    }

    @Override
    public List<ObjectStore> counted(List<ObjectStore> backends) {
      return backends.stream().filter(home::equals).toList();
    }

    @Override
    public String secondCopyName() {
      return "local copy";
    }

    @Override
    public Placement through(ObjectStore wrappedHome) {
      return new Mirrored(wrappedHome, second);
    }
  }
}
