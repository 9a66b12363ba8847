package io.tiersift.engine;

import java.time.Duration;
import java.util.List;
import java.util.OptionalLong;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** What to clean, and how. Immutable. */
public final class CleanOptions {
  /**
   * Who splits those regions of a unit that hold both dead and live chunks, to free the dead ones.
   */
  public enum ChunkLevel {
    NEVER,
    /** This process splits them, over the WAN. */
    WAN,
    /** Workers split them, and are sent the keys of those regions and of the new ones. */
    CLOUD
  }

  /** The order in which live chunks are copied. */
  public enum Layout {
    /** Chunks that belong to the same backups are placed together. */
    OWNER,
    ARRIVAL
  }

  private final String tier;
  private Layout layout = Layout.OWNER;
  private boolean all;
  private boolean dryRun;
  private boolean incremental;
  private List<String> workers = List.of();
  private @Nullable String workerToken;
  private ChunkLevel chunkLevel = ChunkLevel.NEVER;
  private OptionalLong egressBudget = OptionalLong.empty();
  private Duration payback = Duration.ofDays(365);

  private CleanOptions(String tier) {
    this.tier = tier;
  }

  /**
   * Returns the options for cleaning {@link Store#ACTIVE_TIER} or a unit. By default, space is
   * reclaimed only where that is worth the copying.
   */
  public static CleanOptions of(String tier) {
    return new CleanOptions(tier);
  }

  /** Reclaims all the space that it can, whatever that costs, within the egress budget. */
  public CleanOptions withAll(boolean all) {
    return with(copy -> copy.all = all);
  }

  /**
   * Finds the garbage by reference counts, at a cost proportional to what has changed. A tier
   * without counts is marked in full, and has them from then on.
   */
  public CleanOptions withIncremental(boolean incremental) {
    return with(copy -> copy.incremental = incremental);
  }

  /** Only plans the clean, and does not carry it out. */
  public CleanOptions withDryRun(boolean dryRun) {
    return with(copy -> copy.dryRun = dryRun);
  }

  /** Sends a unit's recipes to workers. With none they run here, over the WAN. */
  public CleanOptions withWorkers(List<String> urls, @Nullable String token) {
    return with(
        copy -> {
          copy.workers = List.copyOf(urls);
          copy.workerToken = token;
        });
  }

  public CleanOptions withLayout(Layout layout) {
    return with(copy -> copy.layout = layout);
  }

  public CleanOptions withChunkLevel(ChunkLevel chunkLevel) {
    return with(copy -> copy.chunkLevel = chunkLevel);
  }

  /**
   * Limits the data that the clean downloads. Only with a budget does it fall back to the WAN when
   * no worker answers.
   */
  public CleanOptions withEgressBudget(long bytes) {
    if (bytes < 0) {
      throw new IllegalArgumentException("an egress budget cannot be negative");
    }
    return with(copy -> copy.egressBudget = OptionalLong.of(bytes));
  }

  /**
   * Sets the time within which a copy in a unit must save as much as it costs. The default is 365
   * days.
   */
  public CleanOptions withPayback(Duration payback) {
    if (payback.isNegative()) {
      throw new IllegalArgumentException("a payback time cannot be negative");
    }
    return with(copy -> copy.payback = payback);
  }

  private CleanOptions with(Consumer<CleanOptions> change) {
    CleanOptions copy = new CleanOptions(tier);
    copy.layout = layout;
    copy.all = all;
    copy.dryRun = dryRun;
    copy.incremental = incremental;
    copy.workers = workers;
    copy.workerToken = workerToken;
    copy.chunkLevel = chunkLevel;
    copy.egressBudget = egressBudget;
    copy.payback = payback;
    change.accept(copy);
    return copy;
  }

  public String tier() {
    return tier;
  }

  public boolean all() {
    return all;
  }

  public boolean incremental() {
    return incremental;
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

  public ChunkLevel chunkLevel() {
    return chunkLevel;
  }

  public OptionalLong egressBudget() {
    return egressBudget;
  }

  public Duration payback() {
    return payback;
  }

  public Layout layout() {
    return layout;
  }
}
