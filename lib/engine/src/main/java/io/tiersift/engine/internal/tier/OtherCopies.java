package io.tiersift.engine.internal.tier;

import io.tiersift.cloud.directory.DiskErrors;
import io.tiersift.engine.internal.container.ContainerStore;
import io.tiersift.engine.internal.container.Region;
import io.tiersift.engine.internal.domain.ChunkSource;
import io.tiersift.engine.internal.domain.Domain;
import io.tiersift.engine.internal.index.Location;
import io.tiersift.engine.internal.task.Failures;
import io.tiersift.engine.internal.task.LruCache;
import io.tiersift.format.Reference;
import java.io.IOException;
import java.util.Map;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;

/** Finds the chunks that one tier has lost in the others, the active tier first. For one thread. */
public final class OtherCopies implements ChunkSource {
  private static final int CACHED_REGIONS = 16;

  private final Tiers tiers;
  private final String damagedTier;
  private final EgressBudget budget;
  private final LruCache<Region, byte[]> opened = new LruCache<>(CACHED_REGIONS, _ -> 1);
  private final Map<String, String> outOfReach = new TreeMap<>();

  public OtherCopies(Tiers tiers, String damagedTier, EgressBudget budget) {
    this.tiers = tiers;
    this.damagedTier = damagedTier;
    this.budget = budget;
  }

  /** Why some tiers could not be asked, by their names. */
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
                : findIn(tiers.domain(tier), chunk);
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

  private @Nullable Found findIn(Domain domain, Reference chunk) throws IOException {
    for (Location copy : domain.containers().copies(chunk.fingerprint(), _ -> {})) {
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
        Failures.requireDamage(e);
      }
    }
    return plain;
  }
}
