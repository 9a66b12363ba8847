package io.tiersift.engine.internal.gc.clean;

import io.tiersift.api.unit.UnitUrl;
import io.tiersift.engine.Store;
import io.tiersift.engine.TierSpace;
import io.tiersift.engine.internal.catalog.Totals;
import io.tiersift.engine.internal.catalog.Totals.Figure;

/**
 * Works out a tier's space from its running totals, with no mark. Garbage counts as live until a
 * clean or {@link SpaceCount} has found it.
 */
public final class SpaceFigures {
  private SpaceFigures() {}

  public static TierSpace of(
      String tier, UnitUrl url, Totals totals, long indexBytes, long reserveBytes) {
    long logicalBytes = totals.get(Figure.LOGICAL_BYTES);
    long dataBytes = totals.get(Figure.DATA_BYTES);
    long deadBytes = totals.get(Figure.DEAD_BYTES);
    long strandedBytes = totals.get(Figure.STRANDED_BYTES);
    // The active tier has spare copies of what cannot be rebuilt. A unit's mirror does not count.
    int copies = tier.equals(Store.ACTIVE_TIER) ? 2 : 1;
    long metadataBytes =
        totals.get(Figure.TABLE_BYTES)
            + copies * (totals.get(Figure.TREE_BYTES) + totals.get(Figure.SOLE_TABLE_BYTES));
    return new TierSpace(
        tier,
        totals.get(Figure.OBJECTS),
        logicalBytes,
        dataBytes - deadBytes - strandedBytes,
        deadBytes,
        strandedBytes,
        metadataBytes,
        indexBytes,
        reserveBytes,
        totals.get(Figure.PLAIN_BYTES) - totals.get(Figure.DEAD_PLAIN_BYTES),
        url.dataPrices().monthly(dataBytes) + url.metadataPrices().monthly(metadataBytes),
        url.dataPrices().monthly(logicalBytes));
  }
}
