package io.tiersift.engine;

/**
 * What a read has fetched from data containers, in bytes as stored.
 *
 * @param neededBytes the share of the stored regions that the returned bytes account for. Data that
 *     an object repeats counts each time.
 * @param containerBytes the whole size of each container that was read from
 */
public record ReadReport(long neededBytes, long fetchedBytes, long containerBytes, long requests) {
  public static final ReadReport NONE = new ReadReport(0, 0, 0, 0);

  /** Returns how many bytes were fetched for each byte that was needed, or 1 if none was needed. */
  public double readAmplification() {
    return neededBytes == 0 ? 1 : (double) fetchedBytes / (double) neededBytes;
  }

  /** Returns what {@link #readAmplification} would be if each container had been fetched whole. */
  public double containerAmplification() {
    return neededBytes == 0 ? 1 : (double) containerBytes / (double) neededBytes;
  }

  public ReadReport plus(ReadReport other) {
    return new ReadReport(
        neededBytes + other.neededBytes,
        fetchedBytes + other.fetchedBytes,
        containerBytes + other.containerBytes,
        requests + other.requests);
  }
}
