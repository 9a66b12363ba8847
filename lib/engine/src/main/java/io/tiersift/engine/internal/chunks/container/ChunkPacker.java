package io.tiersift.engine.internal.chunks.container;

import io.tiersift.engine.internal.env.Environment;
import io.tiersift.engine.internal.env.Settings;
import io.tiersift.format.ChunkList;
import io.tiersift.format.ContainerKind;
import io.tiersift.format.ContainerTable;
import io.tiersift.format.Fingerprint;
import io.tiersift.format.Lane;
import io.tiersift.format.Reference;
import io.tiersift.format.RegionEntry;
import io.tiersift.format.RegionId;
import io.tiersift.format.RegionLayout;
import io.tiersift.format.RegionSealer;
import io.tiersift.format.Seal;
import io.tiersift.io.task.BufferPool;
import io.tiersift.io.task.OrderedTasks;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Collections;
import java.util.Comparator;
import java.util.Deque;
import java.util.List;
import java.util.NavigableMap;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;

/**
 * Packs one stream's chunks into regions, seals those on all cores, and fills containers. Each
 * cluster keeps its order, and has regions of its own, and containers of its own while it fills
 * them. The remainders of neighbouring clusters share containers.
 */
public final class ChunkPacker implements AutoCloseable {
  private static final int MAX_REGION_CHUNKS = 1024;
  // A delta's entry takes twice the memory, so it counts twice towards the limit of a table.
  private static final int DELTA_WEIGHT = 2;
  // Deltas are few bytes, so compressing them harder takes little time.
  private static final int DELTA_COMPRESSION = 6;
  private static final int DELTA_SLOT = Reference.MAX_LEVEL + 2;

  private final class OpenRegion {
    final int level;
    final Lane lane;
    final byte[] plain;
    final ChunkList.Builder chunks = new ChunkList.Builder();

    OpenRegion(int level, Lane lane, int firstChunkBytes) {
      this.level = level;
      this.lane = lane;
      plain = buffers.takeAtLeast(firstChunkBytes);
    }

    boolean hasRoomFor(int bytes) {
      return chunks.plainBytes() + bytes <= plain.length && chunks.size() < MAX_REGION_CHUNKS;
    }
  }

  /**
   * The open and the sealed regions of one cluster, or of the tree, that are not yet written to a
   * container.
   */
  private static final class PendingRegions {
    final ContainerKind kind;
    // One for each lane of data, then one for each higher level, and last one for deltas.
    final @Nullable OpenRegion[] open = new OpenRegion[DELTA_SLOT + 1];
    final Deque<Sealed> sealed = new ArrayDeque<>();
    int sizeBytes;
    int chunks;

    PendingRegions(ContainerKind kind) {
      this.kind = kind;
    }

    void add(Sealed region) {
      sealed.add(region);
      sizeBytes += region.entry().sealedBytes();
      chunks += region.weight();
    }

    Sealed take() {
      Sealed region = sealed.remove();
      sizeBytes -= region.entry().sealedBytes();
      chunks -= region.weight();
      return region;
    }
  }

  private record Sealed(RegionEntry entry, ByteBuffer bytes) {
    int weight() {
      return entry.chunks().size() * (entry.chunks().areDeltas() ? DELTA_WEIGHT : 1);
    }
  }

  private final NewContainers out;
  private final BufferPool buffers;
  private final Environment env;
  private final OrderedTasks sealing;
  private final Clusters clusters;
  private final NavigableMap<Integer, PendingRegions> data = new TreeMap<>();
  private final PendingRegions tree = new PendingRegions(ContainerKind.TREE);
  private long piledDataBytes;

  public ChunkPacker(NewContainers out, Clusters clusters, BufferPool buffers, Environment env) {
    this.clusters = clusters;
    this.out = out;
    this.buffers = buffers;
    this.env = env;
    sealing = env.cpuStage();
  }

  /** Copies a chunk into the open region of its level and lane. */
  public void add(int level, Lane lane, Fingerprint fingerprint, Chunk chunk) throws IOException {
    Lane regionLane = level == 0 ? lane : Lane.DATA;
    append(regionLane == Lane.HEADERS ? 0 : level + 1, level, regionLane, fingerprint, chunk)
        .add(fingerprint, chunk.length(), chunk.withCrc32c().knownCrc32c());
  }

  /** Copies a delta into the open region of deltas. The caller sees to its bases. */
  public void addDelta(DeltaChunk chunk) throws IOException {
    Chunk instructions = chunk.instructions().withCrc32c();
    append(DELTA_SLOT, 0, Lane.DATA, chunk.fingerprint(), instructions)
        .addDelta(
            chunk.fingerprint(),
            instructions.length(),
            instructions.knownCrc32c().orElseThrow(),
            chunk.delta());
  }

  /**
   * Copies bytes to the end of an open region, and returns the list that must now describe them.
   */
  private ChunkList.Builder append(
      int slot, int level, Lane lane, Fingerprint fingerprint, Chunk chunk) throws IOException {
    PendingRegions pile =
        level > 0
            ? tree
            : data.computeIfAbsent(
                clusters.of(fingerprint), _ -> new PendingRegions(ContainerKind.DATA));
    OpenRegion region = pile.open[slot];
    if (region == null || !region.hasRoomFor(chunk.length())) {
      seal(pile, slot);
      region = new OpenRegion(level, lane, chunk.length());
      pile.open[slot] = region;
    }
    System.arraycopy(
        chunk.buffer(), chunk.offset(), region.plain, region.chunks.plainBytes(), chunk.length());
    return region.chunks;
  }

  /**
   * Seals every open region and starts writing all pending regions to containers, however small
   * those are.
   */
  public void flush() throws IOException {
    List<PendingRegions> piles = new ArrayList<>(data.values());
    piles.add(tree);
    for (PendingRegions pile : piles) {
      for (int slot = 0; slot < pile.open.length; slot++) {
        seal(pile, slot);
      }
    }
    sealing.drain();
    while (piledDataBytes > 0) {
      writeOne(ContainerKind.DATA, data.values());
    }
    writeOne(ContainerKind.TREE, List.of(tree));
  }

  private void seal(PendingRegions pile, int slot) throws IOException {
    OpenRegion region = pile.open[slot];
    if (region == null) {
      return;
    }
    pile.open[slot] = null;
    RegionId id = RegionId.random(env.random());
    ContainerStore store = out.store();
    sealing.submit(
        () -> {
          // Nothing looks for bases in a unit, so its tables need no sketches.
          ChunkList chunks =
              store.hasRemoteHome()
                  ? region.chunks.build()
                  : region.chunks.build().withSketches(region.level, region.lane, region.plain);
          byte[] bytes =
              store
                  .sealer()
                  .keyOf(RegionSealer.Purpose.CHUNKS, id)
                  .seal(
                      region.plain,
                      chunks.plainBytes(),
                      RegionLayout.of(region.level, region.lane, chunks),
                      Math.max(
                          env.settings().compression(),
                          chunks.areDeltas() ? DELTA_COMPRESSION : 0));
          Seal seal = Seal.of(bytes, store.isRemote(pile.kind));
          return new Sealed(
              new RegionEntry(region.level, region.lane, id, seal, chunks, true),
              ByteBuffer.wrap(bytes));
        },
        done -> {
          buffers.give(region.plain);
          pileUp(pile, done);
        });
  }

  private void pileUp(PendingRegions pile, Sealed region) throws IOException {
    if (!fits(pile, region)) {
      writeOne(pile.kind, List.of(pile));
    }
    pile.add(region);
    if (pile.kind == ContainerKind.DATA) {
      piledDataBytes += region.entry().sealedBytes();
      Settings settings = env.settings();
      if (piledDataBytes
          > Math.max(2L * settings.dataContainerBytes(), settings.cleanMemoryBytes() / 8)) {
        writeFullest();
      }
    }
  }

  /**
   * Writes a container from the cluster with the most pending bytes, topped up from the
   * neighbouring clusters.
   */
  private void writeFullest() throws IOException {
    int fullest =
        Collections.max(
                data.entrySet(), Comparator.comparingInt(cluster -> cluster.getValue().sizeBytes))
            .getKey();
    List<PendingRegions> nearest = new ArrayList<>(data.tailMap(fullest, true).values());
    nearest.addAll(data.headMap(fullest, false).descendingMap().values());
    writeOne(ContainerKind.DATA, nearest);
  }

  private boolean fits(PendingRegions pile, Sealed region) {
    return pile.sealed.isEmpty()
        || (pile.sizeBytes + region.entry().sealedBytes()
                <= env.settings().containerBytes(pile.kind)
            && pile.chunks + region.weight() <= ContainerTable.MAX_CHUNKS);
  }

  /**
   * Writes one container from as many of the piles' first sealed regions as fit. It writes nothing
   * if they have none.
   */
  private void writeOne(ContainerKind kind, Collection<PendingRegions> piles) throws IOException {
    PendingRegions container = new PendingRegions(kind);
    for (PendingRegions pile : piles) {
      while (!pile.sealed.isEmpty() && fits(container, pile.sealed.element())) {
        container.add(pile.take());
      }
      if (!pile.sealed.isEmpty()) {
        break;
      }
    }
    if (!container.sealed.isEmpty()) {
      piledDataBytes -= kind == ContainerKind.DATA ? container.sizeBytes : 0;
      out.write(
          kind,
          container.sealed.stream().map(Sealed::entry).toList(),
          container.sealed.stream().map(region -> region.bytes().array()).toList());
    }
  }

  @Override
  public void close() {
    sealing.close();
  }
}
