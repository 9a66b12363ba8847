package io.tiersift.engine.internal.chunks.domain;

import io.tiersift.engine.internal.chunks.container.ContainerStore;
import io.tiersift.engine.internal.chunks.container.Region;
import io.tiersift.engine.internal.chunks.index.ChunkLocation;
import io.tiersift.engine.internal.env.Failures;
import io.tiersift.format.Reference;
import io.tiersift.io.disk.DiskErrors;
import io.tiersift.io.task.LruCache;
import java.io.IOException;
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
      byte[] plain = domain.damage().isLost(copy) ? null : open(domain.store(), copy.region());
      if (plain != null) {
        return new Found(copy.within(plain), copy.region().entry().lane());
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
