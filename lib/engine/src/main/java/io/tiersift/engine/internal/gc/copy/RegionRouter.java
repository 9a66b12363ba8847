package io.tiersift.engine.internal.gc.copy;

import io.tiersift.api.unit.Prices;
import io.tiersift.engine.CleanOptions.ChunkLevel;
import io.tiersift.engine.internal.chunks.container.ContainerStore;
import io.tiersift.engine.internal.chunks.domain.ChunkFinder;
import io.tiersift.engine.internal.env.Settings;
import io.tiersift.engine.internal.gc.copy.ContainerRoute.Choice;
import io.tiersift.engine.internal.gc.mark.Expansion;
import io.tiersift.format.Recipe;
import io.tiersift.format.journal.ContainerRecord;
import java.io.IOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.BitSet;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Decides how each region of a container is best copied, given what the {@link CleanResources}
 * still allows. For one thread.
 */
public final class RegionRouter {
  /**
   * Says which of a unit's partly dead regions are split to drop their dead chunks. Each constant
   * splits more than the one before.
   */
  public enum Splitting {
    NONE,
    /** Splits the regions whose live chunks the active tier has, which takes no download. */
    WITHOUT_DOWNLOAD,
    /** Also splits those whose savings pay for their own download or verification. */
    WHERE_IT_PAYS,
    ALL
  }

  private final ContainerStore store;
  private final Settings settings;
  private final Prices prices;
  private final CleanResources resources;

  private final double paybackMonths;
  private final ChunkFinder inActiveTier;

  public RegionRouter(
      ContainerStore store,
      Settings settings,
      Prices prices,
      ChunkFinder inActiveTier,
      CleanResources resources,
      Duration payback) {
    this.store = store;
    this.settings = settings;
    this.prices = prices;
    this.inActiveTier = inActiveTier;
    this.resources = resources;
    paybackMonths = Prices.months(payback);
  }

  /** Decides the route of one container. */
  public ContainerRoute route(
      ContainerRecord container, List<LiveRegion> liveRegions, Splitting splitting)
      throws IOException {
    if (!store.isRemote(container.id().kind())) {
      return ContainerRoute.local(Expansion.NONE);
    }
    // Small containers are to be merged, so the provider copies none of them: two ways of copying
    // would make two small containers again.
    int minRunBytes = settings.isSmall(container) ? Integer.MAX_VALUE : resources.minRunBytes();
    Choice[] choices =
        new Choice[liveRegions.isEmpty() ? 0 : liveRegions.getLast().region().index() + 1];
    Arrays.fill(choices, Choice.COPY_REGIONS);
    List<LiveRegion> run = new ArrayList<>();
    for (LiveRegion live : liveRegions.stream().filter(each -> !each.kept().isEmpty()).toList()) {
      Choice split = splitOf(live, splitting);
      if (split != null) {
        choices[live.region().index()] = split;
        continue;
      }
      if (!run.isEmpty() && run.getLast().region().index() + 1 != live.region().index()) {
        chooseForRun(run, minRunBytes, choices);
        run.clear();
      }
      run.add(live);
    }
    chooseForRun(run, minRunBytes, choices);
    return new ContainerRoute(List.of(choices), Choice.COPY_REGIONS, Expansion.NONE);
  }

  /** Returns how to split a region, or null to leave it whole. */
  private @Nullable Choice splitOf(LiveRegion live, Splitting splitting) throws IOException {
    if (live.isWhole() || splitting == Splitting.NONE) {
      return null;
    }
    if (isInActiveTier(live)) {
      return Choice.COPY_CHUNKS_FROM_ACTIVE_TIER;
    }
    // A worker could not be verified: the table has no fingerprint of a delta's instructions.
    if (live.region().holdsDeltas() && resources.chunkLevel() == ChunkLevel.CLOUD) {
      return null;
    }
    if (splitting == Splitting.ALL || (splitting == Splitting.WHERE_IT_PAYS && pays(live))) {
      return resources.chunkLevel() == ChunkLevel.CLOUD
          ? Choice.COPY_CHUNKS_IN_CLOUD
          : Choice.COPY_CHUNKS_OVER_WAN;
    }
    return null;
  }

  /**
   * Whether splitting a region saves more in the payback time than it costs beyond copying the
   * region sealed.
   */
  private boolean pays(LiveRegion liveRegion) {

    double extra =
        resources.chunkLevel() == ChunkLevel.CLOUD
            ? prices.ofReads(0, liveRegion.keptBytes())
            : resources.hasWorkers() ? prices.ofEgress(liveRegion.region().sealedBytes()) : 0;
    return prices.monthly(liveRegion.strandedBytes()) * paybackMonths >= extra;
  }

  /** Chooses how to copy a run of neighbouring regions that are not split. */
  private void chooseForRun(List<LiveRegion> run, int minRunBytes, Choice[] choices)
      throws IOException {
    boolean byProvider =
        run.size() <= Recipe.MAX_REGIONS
            && run.stream().mapToLong(live -> live.region().sealedBytes()).sum() >= minRunBytes;
    for (LiveRegion live : run) {
      if (byProvider) {
        choices[live.region().index()] = Choice.COPY_REGIONS_BY_PROVIDER;
      } else if (!resources.hasWorkers() && isInActiveTier(live)) {
        choices[live.region().index()] = Choice.COPY_CHUNKS_FROM_ACTIVE_TIER;
      }
    }
  }

  private boolean isInActiveTier(LiveRegion liveRegion) throws IOException {
    if (resources.chunkLevel() != ChunkLevel.WAN) {
      return false;
    }

    BitSet kept = liveRegion.kept();
    for (int chunk = kept.nextSetBit(0); chunk >= 0; chunk = kept.nextSetBit(chunk + 1)) {
      if (!liveRegion.canBeFilledFrom(
          chunk, inActiveTier.find(liveRegion.region().chunks().fingerprint(chunk)))) {
        return false;
      }
    }
    return true;
  }
}
