package io.tiersift.engine;

/**
 * Where the bytes of one tier are. All but the logical size are bytes as stored.
 *
 * @param liveBytes data that some object needs
 * @param deadBytes data that a clean can free
 * @param strandedBytes dead data in a unit that shares its region with live data
 * @param metadataBytes tree and metadata containers, which a unit keeps both here and in its bucket
 * @param indexBytes the local index and reference counts, and for the active tier the catalog too
 * @param reserveBytes local space that is held for cleaning a full disk, and stores nothing
 * @param uniqueBytes the live data after deduplication, before compression
 * @param monthlyDollars the price of what the bucket holds
 * @param monthlyDollarsWithoutDedup the price of the logical bytes, in the same storage class
 */
public record TierSpace(
    String tier,
    long objects,
    long logicalBytes,
    long liveBytes,
    long deadBytes,
    long strandedBytes,
    long metadataBytes,
    long indexBytes,
    long reserveBytes,
    long uniqueBytes,
    double monthlyDollars,
    double monthlyDollarsWithoutDedup) {
  /**
   * Returns the ratio of the logical bytes to the bytes after deduplication, or 1 for a tier with
   * no data.
   */
  public double dedupFactor() {
    return uniqueBytes == 0 ? 1 : (double) logicalBytes / (double) uniqueBytes;
  }

  /**
   * Returns the ratio of the live data's size before compression to its size as stored, or 1 for a
   * tier with no data.
   */
  public double compressionFactor() {
    return uniqueBytes == 0 || liveBytes == 0 ? 1 : (double) uniqueBytes / (double) liveBytes;
  }

  public long storedBytes() {
    return liveBytes + deadBytes + strandedBytes + metadataBytes + indexBytes;
  }
}
