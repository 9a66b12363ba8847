package io.tiersift.engine.internal.gc.clean;

import io.tiersift.api.unit.UnitUrl;
import io.tiersift.engine.internal.chunks.domain.Domain;
import io.tiersift.objectstore.ObjectStore;
import java.io.IOException;
import java.util.Set;

/**
 * What a clean needs of the tier that it works on. Each call takes the tier's home, so that the
 * clean can count the traffic.
 */
public interface CleanTarget {
  Domain domain();

  /** Where the tier is, with its prices. For the active tier it names the directory. */
  UnitUrl url();

  /** Whether its provider charges for traffic, so that reports count that. */
  boolean isBilled();

  /** Throws unless this store may change the tier. */
  void requireOwned(ObjectStore home) throws IOException;

  /**
   * Brings the tier's journal up to date with the catalog, if it has one. An unlisted container may
   * be deleted only after that. Returns the keys of the journal containers that are still needed.
   */
  Set<String> publish(ObjectStore home) throws IOException;

  /** Does as {@link #publish}, but leaves the journal as one snapshot. */
  Set<String> publishCompacted(ObjectStore home) throws IOException;
}
