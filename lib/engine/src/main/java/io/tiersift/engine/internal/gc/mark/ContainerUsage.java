package io.tiersift.engine.internal.gc.mark;

import io.tiersift.engine.internal.catalog.ContainerSequence;
import io.tiersift.engine.internal.catalog.GarbageNotes;
import io.tiersift.engine.internal.chunks.container.Container;
import io.tiersift.engine.internal.chunks.container.Region;
import io.tiersift.engine.internal.chunks.domain.DomainReader;
import io.tiersift.engine.internal.env.Phases;
import io.tiersift.format.ChunkList;
import io.tiersift.format.ContainerKind;
import io.tiersift.format.journal.ContainerRecord;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Supplier;

/**
 * How much of a container is needed. A region's sealed bytes are shared among its chunks by length.
 *
 * @param liveChunks the chunks that are live, and that no newer container has
 * @param strandedBytes dead bytes in regions with a live chunk, where only whole regions are copied
 * @param expansion is found only by a mark of the whole active tier in one round
 */
public record ContainerUsage(
    ContainerRecord container,
    int liveChunks,
    long liveBytes,
    long strandedBytes,
    long livePlainBytes,
    Expansion expansion) {

  /** What a mark knows of one copy of a chunk. */
  enum Verdict {
    NEEDED,
    UNNEEDED,
    /** Nothing is known, because the chunk is outside the sample. */
    UNKNOWN;

    static Verdict of(boolean needed) {
      return needed ? NEEDED : UNNEEDED;
    }
  }

  /** The verdicts on one container's chunks, by their places in its table. */
  interface Verdicts {
    Verdict on(int chunk);
  }

  /** Decides which copies of chunks are needed. */
  interface Judge {
    /**
     * Does the part of the work that needs no order, on any thread. The result does the rest. It is
     * called on one thread, for each container from the newest back.
     */
    Supplier<Verdicts> examine(Container container) throws IOException;
  }

  /** Tells whether one copy of a chunk is needed, on any thread. */
  interface Need {
    boolean test(Container container, Region region, int chunk) throws IOException;
  }

  /**
   * Hears of each container that has been measured, and says whether to keep its usage in memory.
   */
  public interface Sieve {
    boolean keeps(ContainerUsage usage) throws IOException;
  }

  /** Returns a judge that decides on each copy by itself. */
  static Judge judging(Need need) {
    return container -> {
      List<Verdict> verdicts = new ArrayList<>();
      for (Region region : container.regions()) {
        for (int i = 0; i < region.chunks().size(); i++) {
          verdicts.add(Verdict.of(need.test(container, region, i)));
        }
      }
      return () -> verdicts::get;
    };
  }

  /** Notes the garbage of a data container. */
  public void noteIn(GarbageNotes notes) throws IOException {
    if (container.id().kind() == ContainerKind.DATA) {
      notes.note(container, deadBytes(), strandedBytes, livePlainBytes);
    }
  }

  /** Returns how many bytes copying the container forward would free. */
  public long deadBytes() {
    return container.sizeBytes() - keptBytes();
  }

  public double deadShare() {
    return (double) deadBytes() / container.sizeBytes();
  }

  public long keptBytes() {
    return liveBytes + strandedBytes;
  }

  /** Measures containers, counting every copy of a live chunk as needed. */
  public static List<ContainerUsage> measure(
      DomainReader domain,
      List<ContainerRecord> containers,
      ChunkSet live,
      Sieve sieve,
      Phases phases)
      throws IOException {
    return measure(
        domain,
        ContainerSequence.of(containers),
        everyCopyOf(live),
        Expansion.Finder.NOTHING,
        sieve,
        phases);
  }

  /** Measures one container in the same way. */
  public static ContainerUsage of(DomainReader domain, Container container, ChunkSet live)
      throws IOException {
    return of(domain, container, everyCopyOf(live).examine(container).get(), Expansion.NONE);
  }

  private static Judge everyCopyOf(ChunkSet live) {
    return judging((_, region, chunk) -> live.contains(region.chunks().fingerprint(chunk)));
  }

  /**
   * Measures containers from their tables, and returns those that the sieve keeps. They are given
   * oldest first, and returned in the same order.
   */
  static List<ContainerUsage> measure(
      DomainReader domain,
      ContainerSequence containers,
      Judge judge,
      Expansion.Finder expansions,
      Sieve sieve,
      Phases phases)
      throws IOException {
    phases.begin("plan", containers.count());
    List<ContainerUsage> usages = new ArrayList<>();
    domain
        .scanTables(containers.reversed(), phases)
        .<Supplier<ContainerUsage>>map(
            container -> {
              Supplier<Verdicts> verdicts = judge.examine(container);
              Expansion expansion = expansions.of(container);
              return () -> of(domain, container, verdicts.get(), expansion);
            },
            measuring -> {
              ContainerUsage usage = measuring.get();
              if (sieve.keeps(usage)) {
                usages.add(usage);
              }
              phases.advance(1);
            });
    return usages.reversed();
  }

  /**
   * Measures one container. Regions with no chunk in the sample are taken to be like its other
   * regions. If no region has one, the container counts as dead.
   */
  private static ContainerUsage of(
      DomainReader domain, Container container, Verdicts verdicts, Expansion expansion) {
    boolean strands = domain.store().isRemote(container.table().id().kind());
    int place = 0;
    int liveChunks = 0;
    long livePlainBytes = 0;
    long knownBytes = 0;
    long liveBytes = 0;
    long strandedBytes = 0;
    for (Region region : container.regions()) {
      ChunkList chunks = region.chunks();
      long knownWeight = 0;
      long liveWeight = 0;
      for (int i = 0; i < chunks.size(); i++) {
        Verdict verdict = verdicts.on(place++);
        // One more than the chunk's length, so that an empty chunk counts.
        int weight = chunks.length(i) + 1;
        knownWeight += verdict == Verdict.UNKNOWN ? 0 : weight;
        if (verdict == Verdict.NEEDED) {
          liveChunks++;
          livePlainBytes += chunks.wholeLength(i);
          liveWeight += weight;
        }
      }
      knownBytes += knownWeight == 0 ? 0 : region.sealedBytes();
      if (liveWeight > 0) {
        long share = region.sealedBytes() * liveWeight / knownWeight;
        liveBytes += share;
        strandedBytes += strands ? region.sealedBytes() - share : 0;
      }
    }
    long size = container.listing().sizeBytes();
    long known = Math.max(1, knownBytes);
    return new ContainerUsage(
        container.listing(),
        liveChunks,
        liveBytes * size / known,
        strandedBytes * size / known,
        livePlainBytes,
        expansion);
  }
}
