package io.tiersift.engine.internal.tiering.replica;

import io.tiersift.api.unit.UnitUrl;
import io.tiersift.engine.StoreException;
import java.io.IOException;

/** Says that a replica is not, or is no longer, this store's to write. */
final class FencedException extends IOException {
  private static final long serialVersionUID = 1;

  private FencedException(String message) {
    super(message);
  }

  /** Returns the error that a fenced store gives for each write. */
  static StoreException refusal(String why) {
    return new StoreException(
        StoreException.Kind.CONFLICT,
        why
            + ", so this store takes no more writes. Use the store that was recovered from the replica, or recover one. To go on with this store and without its units, run replication off");
  }

  static FencedException takenOver(UnitUrl url) {
    return new FencedException("another store has taken over the replica at " + url);
  }

  static FencedException oldCopy(UnitUrl url) {
    return new FencedException(
        "the replica at "
            + url
            + " has changes that this store lacks, as if this store were an old copy");
  }
}
