package io.tiersift.engine.internal.chunks.container;

import io.tiersift.format.Fingerprint;

/**
 * Assigns each data chunk to a numbered cluster of chunks that should be stored together. Clusters
 * with close numbers are alike.
 */
public interface Clusters {
  Clusters ONE = _ -> 0;

  int of(Fingerprint chunk);
}
