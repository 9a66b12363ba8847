package io.tiersift.engine.internal.move;

import io.tiersift.cloud.ObjectStoreException;
import io.tiersift.engine.internal.catalog.ContainerRecord;
import io.tiersift.engine.internal.catalog.ObjectRecord;
import io.tiersift.engine.internal.container.Chunk;
import io.tiersift.engine.internal.container.Clusters;
import io.tiersift.engine.internal.container.Region;
import io.tiersift.engine.internal.container.RegionScan;
import io.tiersift.engine.internal.domain.ChunkWriter;
import io.tiersift.engine.internal.domain.Domain;
import io.tiersift.engine.internal.domain.TreeCheck;
import io.tiersift.engine.internal.mark.PhysicalScan;
import io.tiersift.engine.internal.mark.Selection;
import io.tiersift.engine.internal.task.Failures;
import io.tiersift.engine.internal.task.Phases;
import io.tiersift.format.Fingerprint;
import io.tiersift.format.RegionEntry;
import java.io.IOException;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * Moves objects of the active tier in physical order, as section 5 of the paper does. Unlike there,
 * each chunk is looked up in the unit first. So the unit need not be empty, and its index, not a
 * saved bit, says what an earlier run has sent.
 */
final class Seeding {
  // A seeding writes the head only at its end, and must not go on for days in another's bucket.
  private static final int CONTAINERS_PER_OWNER_CHECK = 256;

  private final Route route;
  private final Domain active;
  private final Domain unit;
  private final SavedSelection saved;
  private final Phases phases;
  private @Nullable IOException damage;

  Seeding(Route route, Domain active, SavedSelection saved, Phases phases) {
    this.route = route;
    this.active = active;
    this.saved = saved;
    this.phases = phases;
    unit = route.target().domain();
  }

  void run(List<ObjectRecord> objects, Clusters clusters) throws IOException {
    try (ChunkWriter writer = ChunkWriter.forMove(unit, route.storeOf(unit), clusters)) {
      Selection resumed = saved.load(objects);
      List<ObjectRecord> held =
          resumed != null && sendAll(resumed, writer) ? objects : markAndSend(objects, writer);
      writer.commit();
      List<ObjectRecord> sent = route.unchanged(held);
      verify(sent);
      route.rename(sent);
    }
    saved.delete();
  }

  /**
   * Returns the objects whose chunks the writer now holds. A clean of the active tier may copy
   * chunks out of the vector's reach; then it takes a new one.
   */
  private List<ObjectRecord> markAndSend(List<ObjectRecord> objects, ChunkWriter writer)
      throws IOException {
    while (true) {
      Set<ContainerRecord> marked = new HashSet<>();
      List<ObjectRecord> named = new ArrayList<>();
      Selection wanted =
          active.maintain(
              () -> {
                named.addAll(route.unchanged(objects));
                marked.addAll(active.containers().all());
                return Selection.of(active, PhysicalScan.Roots.of(named), phases);
              });
      saved.save(named, wanted);
      damage = null;
      if (sendAll(wanted, writer)) {
        return named;
      }
      if (new HashSet<>(active.containers().all()).containsAll(marked)) {
        throw damage != null ? damage : ObjectStoreException.notFound("a chunk in the active tier");
      }
    }
  }

  /** Returns whether every bit was cleared. */
  private boolean sendAll(Selection wanted, ChunkWriter writer) throws IOException {
    writer.holdAll(wanted::contains);
    Selection unsent = wanted.copy();
    List<ContainerRecord> containers = wanted.containers(active);
    phases.begin("seed", containers.size());
    try (RegionScan scan = active.newScan(found -> damage = found)) {
      for (int i = 0; i < containers.size(); i++) {
        if ((i + 1) % CONTAINERS_PER_OWNER_CHECK == 0) {
          route.requireOwned();
        }
        scan.add(
            regionsToSend(containers.get(i), unsent, writer),
            (region, plain) -> send(region, plain, unsent, writer));
        phases.advance(1);
      }
      scan.finish();
    }
    return unsent.bits().isClear();
  }

  private List<Region> regionsToSend(ContainerRecord listing, Selection unsent, ChunkWriter writer)
      throws IOException {
    List<Region> regions = new ArrayList<>();
    for (Region region : regionsOf(listing)) {
      boolean lacksSome = false;
      for (int i = 0; i < region.chunks().size(); i++) {
        Fingerprint chunk = region.chunks().fingerprint(i);
        if (unsent.contains(chunk)) {
          if (writer.holdIfStored(chunk)) {
            unsent.remove(chunk);
          } else {
            lacksSome = true;
          }
        }
      }
      if (lacksSome) {
        regions.add(region);
      }
    }
    return regions;
  }

  private List<Region> regionsOf(ContainerRecord listing) throws IOException {
    try {
      ContainerRecord current = active.containers().listing(listing.number());
      return current == null ? List.of() : active.store().load(current).regions();
    } catch (IOException e) {
      Failures.requireDamage(e);
      damage = e;
      return List.of();
    }
  }

  private static void send(Region region, byte[] plain, Selection unsent, ChunkWriter writer)
      throws IOException {
    RegionEntry entry = region.entry();
    for (int i = 0; i < entry.chunks().size(); i++) {
      Fingerprint chunk = entry.chunks().fingerprint(i);
      if (unsent.remove(chunk)) {
        writer.addLoose(entry.level(), entry.lane(), chunk, Chunk.in(plain, entry.chunks(), i));
      }
    }
  }

  /**
   * A chunk that the active tier has lost has no bit of its own, so clear bits are not yet proof.
   */
  private void verify(List<ObjectRecord> objects) throws IOException {
    phases.begin("verify", objects.size());
    TreeCheck trees = new TreeCheck(unit);
    for (ObjectRecord object : objects) {
      if (!trees.isWhole(object.root())) {
        saved.delete();
        throw ObjectStoreException.notFound("a chunk of " + object.name());
      }
      phases.advance(1);
    }
  }
}
