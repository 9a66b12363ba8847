package io.tiersift.engine.internal.gc.clean;

import io.tiersift.engine.StoreException;
import io.tiersift.engine.internal.catalog.CatalogSnapshot;
import io.tiersift.engine.internal.chunks.domain.ChunkFinder;
import io.tiersift.engine.internal.chunks.domain.ChunkReader;
import io.tiersift.engine.internal.chunks.domain.ChunkSource;
import io.tiersift.engine.internal.chunks.domain.DomainReader;
import io.tiersift.engine.internal.chunks.domain.Domains;
import io.tiersift.engine.internal.chunks.domain.EgressBudget;
import io.tiersift.engine.internal.chunks.domain.OtherCopies;
import io.tiersift.engine.internal.chunks.index.ChunkLocation;
import io.tiersift.engine.internal.env.Failures;
import io.tiersift.engine.internal.env.Phases;
import io.tiersift.format.Fingerprint;
import io.tiersift.format.Reference;
import io.tiersift.io.task.LruCache;
import java.io.IOException;
import java.util.BitSet;
import java.util.List;

/**
 * Finds the chunks of a tier that are the last whole copies of what another tier has lost. They may
 * be garbage where they are, but a clean keeps them until a mend has used them, which may have to
 * wait for a bucket or an egress budget. For one thread.
 */
public final class LastCopies {
  private static final int REMEMBERED_NODES = 1 << 17;

  private final DomainReader domain;
  private final Domains domains;
  private final Phases phases;
  private final ChunkFinder inDomain;
  // One bit for each chunk, by a hash. So the memory is bounded, and a collision only keeps a chunk
  // for longer.
  private final BitSet found = new BitSet();
  private final int bits;
  private boolean othersLackChunks;
  private long discoveriesSeen;

  private LastCopies(DomainReader domain, Domains domains, Phases phases) {
    this.domain = domain;
    this.domains = domains;
    this.phases = phases;
    inDomain = domain.newFinder();
    bits = Math.clamp(domain.env().settings().cleanMemoryBytes() / 2, 1 << 16, 1 << 30);
    discoveriesSeen = domains.discoveriesOutside(domain.tier());
  }

  /** Walks the trees of each other tier that knows of a loss. Usually there is none. */
  public static LastCopies in(DomainReader domain, Domains domains, Phases phases)
      throws IOException {
    LastCopies copies = new LastCopies(domain, domains, phases);
    for (String tier : domains.names()) {
      if (!tier.equals(domain.tier()) && domains.hasKnownLoss(tier)) {
        phases.begin("losses of " + tier, 0);
        Walk walk = copies.new Walk(domains.reader(tier));
        try (CatalogSnapshot names = domain.snapshot()) {
          names.forEachRootIn(tier, walk::visit);
        }
      }
    }
    return copies;
  }

  public boolean isEmpty() {
    return found.isEmpty();
  }

  boolean contains(Fingerprint chunk) {
    return found.get(bitOf(chunk));
  }

  /**
   * Whether an object of another tier lacks a chunk, though this tier may have no whole copy of it
   * either.
   */
  boolean othersLackChunks() {
    return othersLackChunks;
  }

  /**
   * Throws if another tier has found a loss since, of which this one has the last copy. Whoever
   * runs the clean then mends that, and starts again.
   */
  void requireStillComplete() throws IOException {
    if (domains.discoveriesOutside(domain.tier()) == discoveriesSeen) {
      return;
    }
    LastCopies now = in(domain, domains, phases.aside());
    now.found.andNot(found);
    if (!now.isEmpty()) {
      throw new StoreException(
          StoreException.Kind.DAMAGED,
          "the clean of "
              + domain.tier()
              + " stopped, because another tier has just lost chunks of which it has the last copy; run check");
    }
    discoveriesSeen = now.discoveriesSeen;
  }

  private int bitOf(Fingerprint chunk) {
    return (int) Math.unsignedMultiplyHigh(chunk.word1(), bits);
  }

  /**
   * Walks the trees of one damaged tier. What it cannot read counts as lost there, so that a bucket
   * out of reach holds up no other tier's clean.
   */
  private final class Walk {
    private final DomainReader damaged;
    private final ChunkFinder inDamaged;
    private final ChunkReader nodes;
    private final OtherCopies elsewhere;
    private final LruCache<Fingerprint, Boolean> walked = new LruCache<>(REMEMBERED_NODES, _ -> 1);

    Walk(DomainReader damaged) {
      this.damaged = damaged;
      inDamaged = damaged.newFinder();
      nodes = damaged.newChunkReader();
      elsewhere = new OtherCopies(domains, damaged.tier(), new EgressBudget(0));
    }

    void visit(Reference chunk) throws IOException {
      if (chunk.isData()) {
        if (!isStored(chunk)) {
          noteLost(chunk);
          noteLostBasesOf(chunk);
        }
      } else if (walked.get(chunk.fingerprint()) == null) {
        walked.put(chunk.fingerprint(), true);
        phases.advance(1);
        for (Reference child : childrenOf(chunk)) {
          visit(child);
        }
      }
    }

    private void noteLostBasesOf(Reference chunk) throws IOException {
      try {
        for (ChunkLocation copy : damaged.containers().copies(chunk.fingerprint(), _ -> {})) {
          for (Fingerprint base : inDamaged.lackedBases(copy)) {
            noteLost(new Reference(0, base, 0));
          }
        }
      } catch (IOException e) {
        Failures.rethrowIfStopped(e);
      }
    }

    private boolean isStored(Reference chunk) throws IOException {
      try {
        return inDamaged.has(chunk.fingerprint());
      } catch (IOException e) {
        Failures.rethrowIfStopped(e);
        return false;
      }
    }

    private List<Reference> childrenOf(Reference node) throws IOException {
      try {
        if (isStored(node)) {
          return nodes.readNode(node).children();
        }
      } catch (IOException e) {
        Failures.rethrowIfStopped(e);
      }
      noteLost(node);
      ChunkSource.Found copy = elsewhere.find(node);
      return copy == null ? List.of() : copy.bytes().asNode(node.level()).children();
    }

    private void noteLost(Reference chunk) throws IOException {
      othersLackChunks = true;
      if (inDomain.has(chunk.fingerprint())) {
        found.set(bitOf(chunk.fingerprint()));
      }
    }
  }
}
