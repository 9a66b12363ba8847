package io.tiersift.engine.internal.copy;

import io.tiersift.cloud.Prices;
import io.tiersift.engine.CleanOptions.ChunkLevel;
import io.tiersift.engine.CleanReport.Way;
import io.tiersift.engine.internal.catalog.ContainerRecord;
import io.tiersift.engine.internal.domain.ChunkFinder;
import io.tiersift.engine.internal.domain.Domain;
import io.tiersift.engine.internal.tier.Tier;
import io.tiersift.format.Recipe;
import java.io.IOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.List;

/**
 * Gives each region of a container its way. The planner and the copy ask the same. For one thread.
 */
public final class Router {
  /** Which of a unit's regions with dead chunks are split, from the fewest. */
  public enum Splitting {
    NONE,
    /** Those whose live chunks the active tier has. */
    WITHOUT_DOWNLOAD,
    /** Also those that pay for their own download or verification. */
    WHERE_IT_PAYS,
    ALL
  }

  private final Tier tier;
  private final Means means;

  private final double paybackMonths;
  private final ChunkFinder inActiveTier;

  public Router(Tier tier, Domain active, Means means, Duration payback) {
    this.tier = tier;
    inActiveTier = ChunkFinder.forReading(active);
    this.means = means;
    paybackMonths = Prices.months(payback);
  }

  /** Adds the survivors of one container to a routing. */
  public void route(
      ContainerRecord container, List<Survivor> survivors, Splitting splitting, Routing routing)
      throws IOException {
    if (!survivors.isEmpty()) {
      routing.addSource(container.number());
    }
    if (!tier.domain().store().isRemote(container.id().kind())) {
      survivors.forEach(survivor -> routing.add(survivor, Way.COPY_CHUNKS, false));
      return;
    }
    // Small containers are to be merged, and two ways would make two of them again.
    int minRunBytes =
        container.isSmall(tier.domain().env().settings()) ? Integer.MAX_VALUE : means.minRunBytes();
    List<Survivor> run = new ArrayList<>();
    for (Survivor survivor : survivors) {
      if (survivor.kept().isEmpty()) {
        routing.add(survivor, Way.DELETE, false);
      } else if (!routeIfSplit(survivor, splitting, routing)) {
        if (!run.isEmpty() && run.getLast().region().index() + 1 != survivor.region().index()) {
          routeSealed(run, minRunBytes, routing);
        }
        run.add(survivor);
      }
    }
    routeSealed(run, minRunBytes, routing);
  }

  private boolean routeIfSplit(Survivor survivor, Splitting splitting, Routing routing)
      throws IOException {
    if (survivor.isWhole() || splitting == Splitting.NONE) {
      return false;
    }
    boolean local = isInActiveTier(survivor);
    if (local
        || splitting == Splitting.ALL
        || (splitting == Splitting.WHERE_IT_PAYS && pays(survivor))) {
      routing.add(
          survivor,
          means.chunkLevel() == ChunkLevel.CLOUD
              ? Way.COPY_CHUNKS_IN_CLOUD
              : Way.COPY_CHUNKS_OVER_WAN,
          local);
      return true;
    }
    return false;
  }

  /** Compares splitting with copying the region sealed. */
  private boolean pays(Survivor survivor) {
    Prices prices = tier.url().dataPrices();
    double extra =
        means.chunkLevel() == ChunkLevel.CLOUD
            ? prices.ofReads(0, survivor.keptBytes())
            : means.hasWorkers() ? prices.ofEgress(survivor.region().sealedBytes()) : 0;
    return prices.monthly(survivor.strandedBytes()) * paybackMonths >= extra;
  }

  /** Routes and forgets a run of neighbours. */
  private void routeSealed(List<Survivor> run, int minRunBytes, Routing routing)
      throws IOException {
    boolean byProvider =
        run.size() <= Recipe.MAX_REGIONS
            && run.stream().mapToLong(survivor -> survivor.region().sealedBytes()).sum()
                >= minRunBytes;
    for (Survivor survivor : run) {
      if (byProvider) {
        routing.add(survivor, Way.COPY_REGIONS_BY_PROVIDER, false);
      } else if (!means.hasWorkers() && isInActiveTier(survivor)) {
        routing.add(survivor, Way.COPY_CHUNKS_OVER_WAN, true);
      } else {
        routing.add(survivor, Way.COPY_REGIONS, false);
      }
    }
    run.clear();
  }

  private boolean isInActiveTier(Survivor survivor) throws IOException {
    if (means.chunkLevel() != ChunkLevel.WAN) {
      return false;
    }

    BitSet kept = survivor.kept();
    for (int chunk = kept.nextSetBit(0); chunk >= 0; chunk = kept.nextSetBit(chunk + 1)) {
      if (inActiveTier.find(survivor.region().chunks().fingerprint(chunk)) == null) {
        return false;
      }
    }
    return true;
  }
}
