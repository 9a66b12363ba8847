package io.tiersift.api.engine;

import java.time.Instant;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * The damage that a store knows of.
 *
 * @param catalogComplete false while the catalog may lack acknowledged changes, so that nothing is
 *     deleted
 * @param catalogProblems a sentence for each thing that is wrong with the catalog
 * @param damage by tier
 * @param containerProblems a sentence for each of the first 100 damaged containers of each tier
 * @param damagedObjects the first 100 of each tier
 * @param verifiedSince every container of the active tier has been written or scrubbed since then
 */
public record Health(
    boolean catalogComplete,
    List<String> catalogProblems,
    Map<String, Damage> damage,
    List<String> containerProblems,
    List<String> damagedObjects,
    @Nullable Instant verifiedSince) {
  /**
   * How many containers of a tier are damaged, and how many of its objects cannot be read whole.
   */
  public record Damage(long containers, long objects) {}
}
