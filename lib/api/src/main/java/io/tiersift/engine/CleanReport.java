package io.tiersift.engine;

import java.time.Duration;
import java.util.List;
import java.util.Map;

/**
 * What a clean did. The steps are estimates, and after a dry run so are the freed and copied bytes.
 * Dollars follow the prices in the unit's URL.
 *
 * @param incremental whether it went by reference counts alone. Then the bytes that stay are only
 *     those of the containers that it looked at.
 * @param plan a step for each way; of a real clean, the part that it carried out
 * @param freedBytes bytes deleted, less bytes written
 * @param copiedBytes bytes of new data and tree containers
 * @param strandedBytes dead bytes that stay, because they share a region with live ones
 * @param leftBytes other dead bytes that stay, because freeing them does not pay or is past the
 *     budget
 * @param wanDownloadBytes object bytes that this process read from the unit's bucket
 * @param wanUploadBytes object bytes that this process wrote to it
 * @param egressAvoidedDollars the price of {@link #egressAvoidedBytes}
 * @param phases the time of each phase, in the order in which they began
 * @param warnings what kept space from being freed or returned
 */
public record CleanReport(
    String tier,
    boolean dryRun,
    boolean incremental,
    List<Step> plan,
    long freedBytes,
    long copiedBytes,
    long strandedBytes,
    long leftBytes,
    long wanDownloadBytes,
    long wanUploadBytes,
    double egressAvoidedDollars,
    Map<String, Duration> phases,
    List<String> warnings) {
  /** How space is reclaimed. Later releases may add more. */
  public enum Way {
    DELETE,
    /** Live chunks of containers on local disk are packed into new regions. */
    COPY_CHUNKS,
    /** Live regions are copied sealed: by workers, or without any over the WAN. */
    COPY_REGIONS,
    /** Long runs of live regions are copied by the provider. */
    COPY_REGIONS_BY_PROVIDER,
    /**
     * This process splits regions, which it downloads unless the active tier has their live chunks.
     */
    COPY_CHUNKS_OVER_WAN,
    /** Workers split regions, with the keys of just those. */
    COPY_CHUNKS_IN_CLOUD
  }

  /**
   * The part of a clean that reclaims space in one {@link Way}.
   *
   * @param containers how many containers it covers; one that is reclaimed in several ways counts
   *     in each step
   * @param egressBytes what it downloads
   * @param egressAvoidedBytes what it would have downloaded, were it not for this way
   * @param dollars the price of its requests, retrieval, egress and early deletions
   * @param monthlySavingsDollars the price of storing what it frees
   */
  public record Step(
      Way way,
      long containers,
      long freedBytes,
      long copiedBytes,
      long egressBytes,
      long egressAvoidedBytes,
      double dollars,
      double monthlySavingsDollars) {}

  public long egressAvoidedBytes() {
    return plan.stream().mapToLong(Step::egressAvoidedBytes).sum();
  }

  public double dollars() {
    return plan.stream().mapToDouble(Step::dollars).sum();
  }

  public double monthlySavingsDollars() {
    return plan.stream().mapToDouble(Step::monthlySavingsDollars).sum();
  }
}
