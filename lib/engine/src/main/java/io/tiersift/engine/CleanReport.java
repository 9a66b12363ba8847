package io.tiersift.engine;

import java.time.Duration;
import java.util.List;
import java.util.Map;

/**
 * What a clean did. After a dry run the freed and copied bytes are the plan's estimates.
 *
 * @param freedBytes bytes deleted, less bytes written
 * @param copiedBytes bytes of new data and tree containers
 * @param strandedBytes dead bytes that stay, because they share a region with live ones
 * @param wanDownloadBytes object bytes that this process read from the unit's bucket
 * @param wanUploadBytes object bytes that this process wrote to it
 * @param phases the time of each phase, in the order in which they began
 * @param warnings what keeps the freed space from being returned
 */
public record CleanReport(
    String tier,
    boolean dryRun,
    List<Step> plan,
    long freedBytes,
    long copiedBytes,
    long strandedBytes,
    long wanDownloadBytes,
    long wanUploadBytes,
    Map<String, Duration> phases,
    List<String> warnings) {

  /** How a container is reclaimed. Later releases may add more. */
  public enum Way {
    DELETE,
    /** Its live chunks are packed into new regions. */
    COPY_CHUNKS,
    /** Its live regions are copied sealed, by recipes. */
    COPY_REGIONS
  }

  /** The containers that the plan reclaims in one way, and what that should free and copy. */
  public record Step(Way way, long containers, long freedBytes, long copiedBytes) {}
}
