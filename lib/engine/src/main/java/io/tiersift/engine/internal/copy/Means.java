package io.tiersift.engine.internal.copy;

import io.tiersift.cloud.recipe.Workers;
import io.tiersift.engine.CleanOptions;
import io.tiersift.engine.CleanOptions.ChunkLevel;
import io.tiersift.engine.StoreException;
import io.tiersift.engine.internal.env.Environment;
import io.tiersift.engine.internal.tier.Tier;
import java.io.IOException;
import org.jspecify.annotations.Nullable;

/**
 * What one clean may use. It shrinks as workers fail, the provider declines, and the budget is
 * spent.
 */
public final class Means implements AutoCloseable {
  public static final long NO_LIMIT = Long.MAX_VALUE;

  private final Tier tier;
  private final CleanOptions options;
  private @Nullable Workers workers;
  private ChunkLevel chunkLevel;
  private int minRunBytes;
  private long egressLeft;

  public Means(Tier tier, CleanOptions options) throws IOException {
    this.tier = tier;
    this.options = options;
    Environment env = tier.domain().env();
    boolean isCloud = tier.domain().store().isCloud();
    chunkLevel = options.chunkLevel();
    minRunBytes = tier.url().provider().minRunBytes(env.settings().dataContainerBytes());
    egressLeft = options.egressBudget().orElse(NO_LIMIT);
    if (options.workers().isEmpty()) {
      require(
          !isCloud || chunkLevel != ChunkLevel.CLOUD,
          "chunk-level cleaning in the cloud needs workers; name one with --worker");
      return;
    }
    require(isCloud, "workers clean cloud units, not the active tier; name a unit");
    openWorkers();
  }

  private void openWorkers() throws IOException {
    try {
      workers =
          tier.domain()
              .env()
              .workers()
              .open(
                  options.workers(),
                  options.workerToken(),
                  tier.url(),
                  chunkLevel == ChunkLevel.CLOUD);
    } catch (IllegalArgumentException e) {
      throw new StoreException(StoreException.Kind.INVALID, String.valueOf(e.getMessage()));
    }
  }

  private static void require(boolean holds, String message) throws StoreException {
    if (!holds) {
      throw new StoreException(StoreException.Kind.INVALID, message);
    }
  }

  public boolean hasWorkers() {
    return workers != null;
  }

  @Nullable Workers workers() {
    return workers;
  }

  public ChunkLevel chunkLevel() {
    return chunkLevel;
  }

  int minRunBytes() {
    return minRunBytes;
  }

  public synchronized long egressLeft() {
    return egressLeft;
  }

  /** Call before each download of data. */
  public synchronized void spend(long bytes) throws WayClosed {
    if (bytes > egressLeft) {
      throw new WayClosed(
          "the clean stopped copying, because it needs more downloads than the egress budget allows",
          false);
    }
    egressLeft -= egressLeft == NO_LIMIT ? 0 : bytes;
  }

  synchronized WayClosed loseWorkers(String why) {
    close();
    chunkLevel = chunkLevel == ChunkLevel.CLOUD ? ChunkLevel.WAN : chunkLevel;
    egressLeft = options.egressBudget().isPresent() ? egressLeft : 0;
    return new WayClosed(
        "no worker answered as it should (%s), so the clean %s"
            .formatted(
                why,
                options.egressBudget().isPresent()
                    ? "fell back to the WAN, within the egress budget"
                    : "left what needs one; --egress-budget lets it fall back to the WAN"),
        true);
  }

  /** The workers still copy whole regions. Splitting takes downloads, so it needs a budget. */
  synchronized WayClosed loseSplitting(String why) throws IOException {
    boolean mayDownload = options.egressBudget().isPresent();
    chunkLevel = mayDownload ? ChunkLevel.WAN : ChunkLevel.NEVER;
    // The batch has closed them, to end its other recipes.
    close();
    openWorkers();
    return new WayClosed(
        "%s, so the clean %s; upgrade the workers"
            .formatted(
                why,
                mayDownload
                    ? "split them over the WAN, within the egress budget"
                    : "copied whole regions only"),
        true);
  }

  WayClosed loseProvider() {
    minRunBytes = Integer.MAX_VALUE;
    return new WayClosed(null, true);
  }

  @Override
  public void close() {
    if (workers != null) {
      workers.close();
      workers = null;
    }
  }
}
