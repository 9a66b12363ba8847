package io.tiersift.engine.internal.chunks.domain;

import java.io.IOException;
import java.util.List;

/** The domains of all of a store's tiers, by the tiers' names. */
public interface Domains {
  /** Lists the tiers, the active one first. */
  List<String> names() throws IOException;

  /** Returns a reader of a tier's domain, and opens that if this is its first use. */
  DomainReader reader(String tier) throws IOException;

  /** Whether a tier has known lost chunks or damaged objects. It does not open the tier. */
  boolean hasKnownLoss(String tier) throws IOException;

  /** Returns a number that rises whenever more damage becomes known in any tier but this one. */
  long discoveriesOutside(String tier);
}
