package io.tiersift.engine.internal.tiering.move;

import io.tiersift.api.engine.OperationControl;
import io.tiersift.engine.MoveOptions;
import io.tiersift.engine.MoveOptions.Method;
import io.tiersift.engine.MoveReport;
import io.tiersift.engine.Store;
import io.tiersift.engine.StoreException;
import io.tiersift.engine.internal.catalog.Namespace;
import io.tiersift.engine.internal.catalog.ObjectRecord;
import io.tiersift.engine.internal.catalog.Totals;
import io.tiersift.engine.internal.chunks.container.Clusters;
import io.tiersift.engine.internal.chunks.domain.Domain;
import io.tiersift.engine.internal.env.Phases;
import io.tiersift.engine.internal.gc.layout.OwnerSearch;
import io.tiersift.engine.internal.gc.layout.Ownership;
import io.tiersift.engine.internal.tiering.tier.ActiveTier;
import io.tiersift.engine.internal.tiering.tier.Tiers;
import io.tiersift.engine.internal.tiering.tier.UnitTier;
import java.io.IOException;
import java.util.List;
import java.util.concurrent.locks.Lock;

/** Runs one move or recall, by file migration or by seeding. */
public final class Move {
  // Seeding reads the active tier's tables a few times over. Walking trees costs as much once the
  // objects have about this many references for each chunk there.
  private static final int REFERENCES_PER_CHUNK_TO_SEED = 4;

  private final Tiers tiers;
  private final MoveOptions options;
  private final Phases phases;
  private final TierTransfer transfer;

  public Move(Namespace namespace, Tiers tiers, MoveOptions options, OperationControl control)
      throws IOException {
    this.tiers = tiers;
    this.options = options;
    phases = new Phases(control);
    transfer = new TierTransfer(namespace, tiers, options, phases);
  }

  /** Moves the objects, except any that is changed or removed before it has been copied. */
  public MoveReport run(List<ObjectRecord> objects) throws IOException {
    return switch (transfer.target()) {
      case UnitTier unit -> unit.withoutOtherMoves(() -> moveToUnit(objects));
      case ActiveTier _ -> recall(objects);
    };
  }

  private MoveReport recall(List<ObjectRecord> objects) throws IOException {
    if (options.method() == Method.SEED) {
      throw new StoreException(StoreException.Kind.INVALID, "only a unit can be seeded");
    }
    // No lock: a recall from a unit that is out of reach must not hold up one from another.
    new FileMigration(transfer, Clusters.ONE, phases).run(objects);
    return transfer.report(objects, Method.FILE);
  }

  private MoveReport moveToUnit(List<ObjectRecord> objects) throws IOException {
    transfer.open();
    Domain active = tiers.domain(Store.ACTIVE_TIER);
    List<ObjectRecord> local = objects.stream().filter(Move::isLocal).toList();
    SavedSelection saved =
        new SavedSelection(
            tiers.seedingFile(options.tier()), active.env().disk(), active.reserve());
    if (local.isEmpty()) {
      // A seeding may have been killed between its last two steps.
      saved.delete();
    }
    Lock clusteringLock = tiers.clusteringLock();
    if (!clusteringLock.tryLock()) {
      return send(objects, local, active, saved, Clusters.ONE);
    }
    try {
      // The later backups that are still here tell which chunks will die first.
      Ownership ownership =
          OwnerSearch.forMove(active.reader(), transfer.target().domain().reader(), local, phases);
      return send(objects, local, active, saved, ownership.clusterAll(active.env().settings()));
    } finally {
      clusteringLock.unlock();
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
        || (options.method() != null ? options.method() : quickerMethod(local, active))
            == Method.FILE) {
      new FileMigration(transfer, clusters, phases).run(objects);
      return transfer.report(objects, Method.FILE);
    }
    new Seeding(transfer, active, saved, phases).run(local, clusters);
    new FileMigration(transfer, Clusters.ONE, phases)
        .run(objects.stream().filter(object -> !isLocal(object)).toList());
    return transfer.report(objects, Method.SEED);
  }

  private static Method quickerMethod(List<ObjectRecord> objects, Domain active)
      throws IOException {
    long references =
        objects.stream().mapToLong(object -> object.root().length()).sum()
            / active.env().settings().chunkBytes();
    long chunks = active.reader().totals().get(Totals.Figure.CHUNKS);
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
