package io.tiersift.engine.internal.tier;

import io.tiersift.engine.internal.domain.Domain;
import io.tiersift.engine.internal.journal.UnitJournal;
import java.util.concurrent.locks.Lock;
import java.util.concurrent.locks.ReentrantLock;
import org.jspecify.annotations.Nullable;

/**
 * A domain, and for a unit the journal in its bucket.
 *
 * @param moving held by the move into this tier, so that two never upload the same chunk
 */
public record Tier(Domain domain, @Nullable UnitJournal journal, Lock moving) {
  Tier(Domain domain, @Nullable UnitJournal journal) {
    this(domain, journal, new ReentrantLock());
  }
}
