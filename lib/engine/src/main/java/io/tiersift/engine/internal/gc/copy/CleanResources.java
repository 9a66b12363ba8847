package io.tiersift.engine.internal.gc.copy;

import io.tiersift.api.unit.UnitUrl;
import io.tiersift.engine.CleanOptions;
import io.tiersift.engine.CleanOptions.ChunkLevel;
import io.tiersift.engine.StoreException;
import io.tiersift.engine.internal.env.Environment;
import io.tiersift.recipe.Workers;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Holds what one clean may still use: its connections to workers, the provider's own copying, and
 * egress. They shrink as workers fail, the provider declines and downloads are made. For the
 * clean's own thread.
 */
public final class CleanResources implements AutoCloseable {
  public static final long NO_LIMIT = Long.MAX_VALUE;

  private final UnitUrl url;
  private final Workers.Factory workerFactory;
  private final CleanOptions options;
  private @Nullable Workers workers;
  private ChunkLevel chunkLevel;
  private int minRunBytes;
  private long egressLeft;
  private final List<String> warnings = new ArrayList<>();

  public CleanResources(UnitUrl url, boolean isRemote, CleanOptions options, Environment env)
      throws IOException {
    this.url = url;
    this.options = options;
    workerFactory = env.workers();
    chunkLevel = options.chunkLevel();
    minRunBytes = url.provider().minRunBytes(env.settings().dataContainerBytes());
    egressLeft = options.egressBudget().orElse(NO_LIMIT);
    if (options.workers().isEmpty()) {
      require(
          !isRemote || chunkLevel != ChunkLevel.CLOUD,
          "chunk-level cleaning in the cloud needs workers; name one with --worker");
      return;
    }
    require(isRemote, "workers clean cloud units, not the active tier; name a unit");
    openWorkers();
  }

  private void openWorkers() throws IOException {
    try {
      workers =
          workerFactory.open(
              options.workers(), options.workerToken(), url, chunkLevel == ChunkLevel.CLOUD);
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

  public long egressLeft() {
    return egressLeft;
  }

  /**
   * Takes the egress for a download of data from the budget. If too little is left, it adds a
   * warning and returns false.
   */
  public boolean trySpend(long bytes) {
    if (bytes > egressLeft) {
      warnings.add(
          "the clean stopped copying, because it needs more downloads than the egress budget allows");
      return false;
    }
    egressLeft -= egressLeft == NO_LIMIT ? 0 : bytes;
    return true;
  }

  /** Returns a sentence for each thing that the clean has had to do without. */
  public List<String> warnings() {
    return warnings;
  }

  /**
   * Goes on without workers. Their work then takes downloads, which only a budget that the user has
   * set allows.
   */
  void giveUpWorkers(String why) {
    close();
    chunkLevel = chunkLevel == ChunkLevel.CLOUD ? ChunkLevel.WAN : chunkLevel;
    egressLeft = options.egressBudget().isPresent() ? egressLeft : 0;
    warnings.add(
        "no worker answered as it should (%s), so the clean %s"
            .formatted(
                why,
                options.egressBudget().isPresent()
                    ? "fell back to the WAN, within the egress budget"
                    : "left what needs one; --egress-budget lets it fall back to the WAN"));
  }

  /**
   * Goes on with workers that only copy whole regions. Splitting then takes downloads, so it needs
   * a budget.
   */
  void giveUpSplittingInCloud(String why) throws IOException {
    boolean mayDownload = options.egressBudget().isPresent();
    chunkLevel = mayDownload ? ChunkLevel.WAN : ChunkLevel.NEVER;
    // The failed batch has closed the workers to end its other recipes, so they are opened anew.
    close();
    openWorkers();
    warnings.add(
        "%s, so the clean %s; upgrade the workers"
            .formatted(
                why,
                mayDownload
                    ? "split them over the WAN, within the egress budget"
                    : "copied whole regions only"));
  }

  /** Stops asking the provider to copy. The user loses nothing by that, so there is no warning. */
  void giveUpProviderCopies() {
    minRunBytes = Integer.MAX_VALUE;
  }

  @Override
  public void close() {
    if (workers != null) {
      workers.close();
      workers = null;
    }
  }
}
