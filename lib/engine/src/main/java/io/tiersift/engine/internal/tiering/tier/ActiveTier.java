package io.tiersift.engine.internal.tiering.tier;

import io.tiersift.api.unit.UnitUrl;
import io.tiersift.engine.internal.chunks.domain.Domain;
import io.tiersift.objectstore.ObjectStore;
import java.util.Set;

/** The tier on the local disk. The catalog is its only record, so it has nothing to publish. */
public record ActiveTier(Domain domain, UnitUrl url) implements Tier {
  @Override
  public boolean isBilled() {
    return false;
  }

  @Override
  public boolean isJournalled() {
    return false;
  }

  @Override
  public boolean isReadOnly() {
    return false;
  }

  /**
   * Does nothing, since the lock on the store's directory already shows that this store owns the
   * tier.
   */
  @Override
  public void requireOwned(ObjectStore home) {}

  @Override
  public Set<String> publish(ObjectStore home) {
    return Set.of();
  }

  @Override
  public void publishAndMerge(ObjectStore home) {}

  @Override
  public Set<String> publishCompacted(ObjectStore home) {
    return Set.of();
  }
}
