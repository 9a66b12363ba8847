package io.tiersift.engine;

import java.util.List;
import org.jspecify.annotations.Nullable;

/** What to clean, and how. Immutable. */
public final class CleanOptions {
  private final String tier;
  private final boolean all;
  private final boolean dryRun;
  private final List<String> workers;
  private final @Nullable String workerToken;

  private CleanOptions(
      String tier, boolean all, boolean dryRun, List<String> workers, @Nullable String token) {
    this.tier = tier;
    this.all = all;
    this.dryRun = dryRun;
    this.workers = List.copyOf(workers);
    this.workerToken = token;
  }

  /** Cleans {@link Store#ACTIVE_TIER} or a unit, where that is worth its copying. */
  public static CleanOptions of(String tier) {
    return new CleanOptions(tier, false, false, List.of(), null);
  }

  /** Reclaims all that can be, whatever it takes to copy. */
  public CleanOptions withAll(boolean all) {
    return new CleanOptions(tier, all, dryRun, workers, workerToken);
  }

  /** Only plans. */
  public CleanOptions withDryRun(boolean dryRun) {
    return new CleanOptions(tier, all, dryRun, workers, workerToken);
  }

  /** Sends a unit's recipes to workers. With none they run here, over the WAN. */
  public CleanOptions withWorkers(List<String> urls, @Nullable String token) {
    return new CleanOptions(tier, all, dryRun, urls, token);
  }

  public String tier() {
    return tier;
  }

  public boolean all() {
    return all;
  }

  public boolean dryRun() {
    return dryRun;
  }

  public List<String> workers() {
    return workers;
  }

  public @Nullable String workerToken() {
    return workerToken;
  }
}
