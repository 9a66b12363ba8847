package io.tiersift.engine.internal.tiering.move;

import io.tiersift.engine.internal.catalog.ContainerSequence;
import io.tiersift.engine.internal.catalog.ObjectRecord;
import io.tiersift.engine.internal.chunks.container.Chunk;
import io.tiersift.engine.internal.chunks.container.Clusters;
import io.tiersift.engine.internal.chunks.container.DeltaChunk;
import io.tiersift.engine.internal.chunks.container.Region;
import io.tiersift.engine.internal.chunks.container.RegionScan;
import io.tiersift.engine.internal.chunks.domain.ChunkReader;
import io.tiersift.engine.internal.chunks.domain.ChunkWriter;
import io.tiersift.engine.internal.chunks.domain.Domain;
import io.tiersift.engine.internal.chunks.domain.DomainReader;
import io.tiersift.engine.internal.chunks.domain.DomainWriter;
import io.tiersift.engine.internal.chunks.domain.TreeCheck;
import io.tiersift.engine.internal.env.Failures;
import io.tiersift.engine.internal.env.Phases;
import io.tiersift.engine.internal.gc.mark.ChunkSelection;
import io.tiersift.engine.internal.gc.mark.PhysicalScan;
import io.tiersift.format.Fingerprint;
import io.tiersift.format.RegionEntry;
import io.tiersift.format.journal.ContainerRecord;
import io.tiersift.objectstore.ObjectStoreException;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.atomic.AtomicLong;
import org.jspecify.annotations.Nullable;

/**
 * Moves objects of the active tier in physical order, as section 5 of the paper does. Unlike there,
 * each chunk is looked up in the unit first. So the unit need not be empty, and its index, not a
 * saved bit, says what an earlier run has sent.
 */
final class Seeding {
  // A seeding writes the head only at its end, and must not go on for days in a unit that another
  // store has taken over.
  private static final int CONTAINERS_PER_OWNER_CHECK = 256;

  private final TierTransfer transfer;
  private final Domain activeDomain;
  private final DomainReader active;
  private final DomainWriter unit;
  private final SavedSelection saved;
  private final Phases phases;
  private @Nullable IOException damage;

  Seeding(TierTransfer transfer, Domain active, SavedSelection saved, Phases phases) {
    this.transfer = transfer;
    activeDomain = active;
    this.active = active.reader();
    this.saved = saved;
    this.phases = phases;
    unit = transfer.target().domain().writer();
  }

  void run(List<ObjectRecord> objects, Clusters clusters) throws IOException {
    try (ChunkWriter writer =
        ChunkWriter.forMove(unit, transfer.storeOf(unit.reader()), clusters)) {
      ChunkSelection resumed = saved.load(objects);
      List<ObjectRecord> held =
          resumed != null && sendAll(resumed, writer) ? objects : markAndSend(objects, writer);
      writer.commit();
      List<ObjectRecord> sent = transfer.unchanged(held);
      verify(sent);
      transfer.switchTier(sent);
    }
    saved.delete();
  }

  /**
   * Marks the objects' chunks and sends them. Returns the objects whose chunks the writer now
   * holds. A clean of the active tier may copy chunks into containers that the selection does not
   * cover, and it then marks again.
   */
  private List<ObjectRecord> markAndSend(List<ObjectRecord> objects, ChunkWriter writer)
      throws IOException {
    while (true) {
      AtomicLong marked = new AtomicLong();
      List<ObjectRecord> named = new ArrayList<>();
      ChunkSelection wanted =
          activeDomain.maintain(
              () -> {
                named.addAll(transfer.unchanged(objects));
                ChunkSelection selection =
                    ChunkSelection.of(active, PhysicalScan.Roots.of(named), phases);
                marked.set(selection.containers(active).count());
                return selection;
              });
      saved.save(named, wanted);
      damage = null;
      if (sendAll(wanted, writer)) {
        return named;
      }
      if (wanted.containers(active).count() == marked.get()) {
        throw damage != null ? damage : ObjectStoreException.notFound("a chunk in the active tier");
      }
    }
  }

  /**
   * Sends the selected chunks that the unit lacks, and returns whether the unit now has all of
   * them.
   */
  private boolean sendAll(ChunkSelection wanted, ChunkWriter writer) throws IOException {
    writer.holdAll(wanted::contains);
    ChunkSelection unsent = wanted.copy();
    ContainerSequence containers = wanted.containers(active);
    phases.begin("seed", containers.count());
    AtomicLong read = new AtomicLong();
    ChunkReader bases = active.newChunkReader();
    try (RegionScan scan = active.newScan(found -> damage = found)) {
      containers.forEach(
          container -> {
            if (read.incrementAndGet() % CONTAINERS_PER_OWNER_CHECK == 0) {
              transfer.requireOwned();
            }
            scan.add(
                regionsToSend(container, unsent, writer),
                (region, plain) -> send(region, plain, unsent, writer, bases));
            phases.advance(1);
          });
      scan.finish();
    }
    return unsent.bits().isClear();
  }

  private List<Region> regionsToSend(
      ContainerRecord listing, ChunkSelection unsent, ChunkWriter writer) throws IOException {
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
      Failures.rethrowUnlessDamage(e);
      damage = e;
      return List.of();
    }
  }

  /**
   * Sends the unsent chunks of a region. A delta whose base cannot be read stays unsent, since
   * there may be another copy.
   */
  private static void send(
      Region region, byte[] plain, ChunkSelection unsent, ChunkWriter writer, ChunkReader bases)
      throws IOException {
    RegionEntry entry = region.entry();
    for (int i = 0; i < entry.chunks().size(); i++) {
      Fingerprint chunk = entry.chunks().fingerprint(i);
      if (!unsent.contains(chunk)) {
        continue;
      }
      // It may have been sent as a base since its region was asked for.
      if (writer.holdIfStored(chunk)) {
        unsent.remove(chunk);
      } else if (!region.holdsDeltas()) {
        writer.addLoose(entry.level(), entry.lane(), chunk, Chunk.in(plain, entry.chunks(), i));
        unsent.remove(chunk);
      } else if (writer.addLooseDelta(
          DeltaChunk.in(plain, entry.chunks(), i), bases::readBaseIfWhole)) {
        unsent.remove(chunk);
      }
    }
  }

  /**
   * Throws unless the unit has every chunk of the objects. A chunk that the active tier has lost
   * has no bit of its own, so sending all selected chunks does not prove that.
   */
  private void verify(List<ObjectRecord> objects) throws IOException {
    phases.begin("verify", objects.size());
    TreeCheck trees = unit.reader().newTreeCheck();
    for (ObjectRecord object : objects) {
      if (!trees.isWhole(object.root())) {
        saved.delete();
        throw ObjectStoreException.notFound("a chunk of " + object.label());
      }
      phases.advance(1);
    }
  }
}
