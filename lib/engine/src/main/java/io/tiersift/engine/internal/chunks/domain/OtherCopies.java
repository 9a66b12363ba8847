package io.tiersift.engine.internal.chunks.domain;

import io.tiersift.engine.internal.chunks.container.Chunk;
import io.tiersift.engine.internal.chunks.container.ContainerStore;
import io.tiersift.engine.internal.chunks.container.Region;
import io.tiersift.engine.internal.chunks.index.ChunkLocation;
import io.tiersift.engine.internal.env.Failures;
import io.tiersift.format.Fingerprint;
import io.tiersift.format.FormatException;
import io.tiersift.format.Reference;
import io.tiersift.io.disk.DiskErrors;
import io.tiersift.io.task.LruCache;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;

/**
 * Looks in the other tiers for the chunks that one tier has lost, in the active tier first. For one
 * thread.
 */
public final class OtherCopies implements ChunkSource {
  private static final int CACHED_REGIONS = 16;

  private final Domains tiers;
  private final String damagedTier;
  private final EgressBudget budget;
  private final LruCache<Region, byte[]> opened = new LruCache<>(CACHED_REGIONS, _ -> 1);
  private final Map<String, String> outOfReach = new TreeMap<>();

  public OtherCopies(Domains tiers, String damagedTier, EgressBudget budget) {
    this.tiers = tiers;
    this.damagedTier = damagedTier;
    this.budget = budget;
  }

  /** Returns the tiers that could not be reached, each with the reason. */
  public Map<String, String> outOfReach() {
    return outOfReach;
  }

  @Override
  public @Nullable Found find(Reference chunk) throws IOException {
    for (String tier : tiers.names()) {
      try {
        Found found =
            tier.equals(damagedTier) || outOfReach.containsKey(tier)
                ? null
                : findIn(tiers.reader(tier), chunk);
        if (found != null) {
          return found;
        }
      } catch (IOException e) {
        Failures.rethrowIfStopped(e);
        outOfReach.put(tier, DiskErrors.describe(e));
      }
    }
    return null;
  }

  private @Nullable Found findIn(DomainReader domain, Reference chunk) throws IOException {
    for (ChunkLocation copy : domain.containers().copies(chunk.fingerprint(), _ -> {})) {
      Chunk bytes = read(domain, copy);
      if (bytes != null) {
        return new Found(bytes, copy.region().entry().lane());
      }
    }
    return null;
  }

  private @Nullable Chunk read(DomainReader domain, ChunkLocation copy) throws IOException {
    byte[] plain = domain.damage().isLost(copy) ? null : open(domain.store(), copy.region());
    if (plain == null || !copy.isDelta()) {
      return plain == null ? null : copy.within(plain);
    }
    List<Chunk> bases = new ArrayList<>();
    for (Fingerprint base : copy.neededBases()) {
      Chunk bytes = readBase(domain, base);
      if (bytes == null) {
        return null;
      }
      bases.add(bytes);
    }
    try {
      return copy.deltaWithin(plain).rebuild(bases, copy.region().toString());
    } catch (FormatException e) {
      return null;
    }
  }

  private @Nullable Chunk readBase(DomainReader domain, Fingerprint base) throws IOException {
    for (ChunkLocation copy : domain.containers().copies(base, _ -> {})) {
      Chunk bytes = copy.isDelta() ? null : read(domain, copy);
      if (bytes != null) {
        return bytes;
      }
    }
    return null;
  }

  private byte @Nullable [] open(ContainerStore store, Region region) throws IOException {
    byte[] plain = opened.get(region);
    if (plain == null
        && (!store.isRemote(region.container().kind()) || budget.trySpend(region.sealedBytes()))) {
      try {
        plain = store.readRegion(region);
        opened.put(region, plain);
      } catch (IOException e) {
        Failures.rethrowUnlessDamage(e);
      }
    }
    return plain;
  }
}
