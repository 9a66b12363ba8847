package io.tiersift.engine.internal.objects.read;

import io.tiersift.engine.ReadReport;
import io.tiersift.engine.internal.chunks.container.Region;
import io.tiersift.format.ContainerId;
import io.tiersift.io.task.LruCache;
import io.tiersift.objectstore.MergedRead;

/** Counts what one reader fetches, against what it needs. */
final class ReadTally {
  // A container that is read again after this many others is counted again.
  private static final int REMEMBERED_CONTAINERS = 4096;

  private final LruCache<ContainerId, Boolean> touched =
      new LruCache<>(REMEMBERED_CONTAINERS, _ -> 1);
  private double neededBytes;
  private long fetchedBytes;
  private long containerBytes;
  private long requests;

  void needed(Region region, long plainBytes) {
    neededBytes +=
        (double) region.sealedBytes()
            * (double) plainBytes
            / Math.max(1, region.chunks().plainBytes());
  }

  void fetched(MergedRead<Region> read) {
    requests++;
    fetchedBytes += read.length();
    Region first = read.parts().getFirst();
    if (touched.get(first.container()) == null) {
      touched.put(first.container(), true);
      containerBytes += first.table().containerBytes();
    }
  }

  ReadReport report() {
    return new ReadReport(Math.round(neededBytes), fetchedBytes, containerBytes, requests);
  }
}
