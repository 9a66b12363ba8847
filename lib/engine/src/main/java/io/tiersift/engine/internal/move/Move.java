package io.tiersift.engine.internal.move;

import io.tiersift.engine.MoveOptions;
import io.tiersift.engine.MoveOptions.Method;
import io.tiersift.engine.MoveReport;
import io.tiersift.engine.Progress;
import io.tiersift.engine.Store;
import io.tiersift.engine.StoreException;
import io.tiersift.engine.internal.catalog.ContainerRecord;
import io.tiersift.engine.internal.catalog.Namespace;
import io.tiersift.engine.internal.catalog.ObjectRecord;
import io.tiersift.engine.internal.container.Clusters;
import io.tiersift.engine.internal.domain.Domain;
import io.tiersift.engine.internal.layout.OwnerSearch;
import io.tiersift.engine.internal.layout.Ownership;
import io.tiersift.engine.internal.task.Phases;
import io.tiersift.engine.internal.tier.Tiers;
import java.io.IOException;
import java.util.List;
import java.util.Objects;
import java.util.concurrent.locks.Lock;

/** One move or recall. */
public final class Move {
  // Seeding reads the active tier's tables a few times over. Walking trees costs as much once the
  // objects have about this many references for each chunk there.
  private static final int REFERENCES_PER_CHUNK_TO_SEED = 4;

  private final Tiers tiers;
  private final MoveOptions options;
  private final Phases phases;
  private final Route route;

  public Move(Namespace namespace, Tiers tiers, MoveOptions options, Progress progress)
      throws IOException {
    this.tiers = tiers;
    this.options = options;
    phases = new Phases(progress);
    route = new Route(namespace, tiers, options, phases);
  }

  /** Moves those of the objects that stay as given until they have been copied. */
  public MoveReport run(List<ObjectRecord> objects) throws IOException {
    if (route.target().journal() != null) {
      return route.target().withoutOtherMoves(() -> moveToUnit(objects));
    }
    if (options.method() == Method.SEED) {
      throw new StoreException(StoreException.Kind.INVALID, "only a unit can be seeded");
    }
    // No lock: a recall from a unit that is out of reach must not hold up one from another.
    new FileMigration(route, Clusters.ONE, phases).run(objects);
    return route.report(objects, Method.FILE);
  }

  private MoveReport moveToUnit(List<ObjectRecord> objects) throws IOException {
    route.open();
    Domain active = tiers.domain(Store.ACTIVE_TIER);
    List<ObjectRecord> local = objects.stream().filter(Move::isLocal).toList();
    SavedSelection saved = new SavedSelection(tiers.seedingFile(options.tier()), active);
    if (local.isEmpty()) {
      // A seeding may have been killed between its last two steps.
      saved.delete();
    }
    Lock layingOut = tiers.layingOut();
    if (!layingOut.tryLock()) {
      return send(objects, local, active, saved, Clusters.ONE);
    }
    try {
      // The later backups that are still here tell which chunks will die first.
      Ownership ownership = OwnerSearch.forMove(active, route.target().domain(), local, phases);
      return send(objects, local, active, saved, ownership.clusterAll(active.env().settings()));
    } finally {
      layingOut.unlock();
    }
  }

  private MoveReport send(
      List<ObjectRecord> objects,
      List<ObjectRecord> local,
      Domain active,
      SavedSelection saved,
      Clusters clusters)
      throws IOException {
    if (local.isEmpty()
        || Objects.requireNonNullElse(options.method(), quickerMethod(local, active))
            == Method.FILE) {
      new FileMigration(route, clusters, phases).run(objects);
      return route.report(objects, Method.FILE);
    }
    new Seeding(route, active, saved, phases).run(local, clusters);
    new FileMigration(route, Clusters.ONE, phases)
        .run(objects.stream().filter(object -> !isLocal(object)).toList());
    return route.report(objects, Method.SEED);
  }

  private static Method quickerMethod(List<ObjectRecord> objects, Domain active)
      throws IOException {
    long references =
        objects.stream().mapToLong(object -> object.root().length()).sum()
            / active.env().settings().chunkBytes();
    long chunks = ContainerRecord.chunksIn(active.containers().all());
    // Seeding's mark would wait for a running clean. Saving its vectors takes some 2 bytes a chunk.
    boolean canSeed =
        !active.isBeingMaintained() && 2 * chunks < active.env().settings().cleanMemoryBytes();
    return canSeed && references >= REFERENCES_PER_CHUNK_TO_SEED * chunks
        ? Method.SEED
        : Method.FILE;
  }

  private static boolean isLocal(ObjectRecord object) {
    return object.tier().equals(Store.ACTIVE_TIER);
  }
}
