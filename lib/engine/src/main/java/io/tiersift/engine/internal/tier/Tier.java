package io.tiersift.engine.internal.tier;

import io.tiersift.cloud.UnitUrl;
import io.tiersift.cloud.task.IoSupplier;
import io.tiersift.engine.internal.domain.Domain;
import io.tiersift.engine.internal.journal.UnitJournal;
import io.tiersift.engine.internal.task.Locks;
import java.io.IOException;
import java.util.concurrent.locks.Lock;
import java.util.concurrent.locks.ReentrantLock;
import org.jspecify.annotations.Nullable;

/**
 * A domain, and for a unit the journal in its bucket.
 *
 * @param url for the active tier, that of its directory
 * @param moving held by the move into a unit, so that two never upload the same chunk
 */
public record Tier(Domain domain, UnitUrl url, @Nullable UnitJournal journal, Lock moving) {
  Tier(Domain domain, UnitUrl url, @Nullable UnitJournal journal) {
    this(domain, url, journal, new ReentrantLock());
  }

  public String name() {
    return domain.tier();
  }

  /** Runs work once no move into this unit is running. */
  public <T> T withoutOtherMoves(IoSupplier<T> work) throws IOException {
    return Locks.holding(moving, work);
  }
}
