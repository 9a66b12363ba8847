package io.tiersift.engine.internal.chunks.container;

import io.tiersift.format.FormatException;
import io.tiersift.format.RegionSealer;
import java.util.function.IntPredicate;

/**
 * How the chunks of an opened region are verified, beyond the region's own checksum and GCM tag.
 */
public enum Verification {
  FINGERPRINTS,
  /**
   * Many times as fast, but only for the active tier: workers may have seen a unit's region keys.
   */
  CHECKSUMS;

  /** Returns the fastest way that is safe for a store's regions. */
  public static Verification fastestFor(ContainerStore store) {
    return store.hasRemoteHome() ? FINGERPRINTS : CHECKSUMS;
  }

  public void verify(Region region, byte[] plain, IntPredicate which) throws FormatException {
    switch (this) {
      case FINGERPRINTS ->
          RegionSealer.verifyChunks(region.entry(), plain, which, region.toString());
      case CHECKSUMS ->
          RegionSealer.verifyChecksums(region.entry(), plain, which, region.toString());
    }
  }
}
