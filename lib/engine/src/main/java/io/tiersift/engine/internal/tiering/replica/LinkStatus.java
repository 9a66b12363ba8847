package io.tiersift.engine.internal.tiering.replica;

import io.tiersift.api.engine.ReplicationStatus;
import io.tiersift.api.engine.ReplicationStatus.State;
import io.tiersift.engine.Store;
import io.tiersift.engine.internal.catalog.Catalog;
import io.tiersift.engine.internal.catalog.ReplicaRecord;
import java.io.IOException;
import org.jspecify.annotations.Nullable;

/** Says how far a replica has got, or what is at stake without one. */
record LinkStatus(Catalog catalog) {
  ReplicationStatus of(@Nullable ReplicaLink to) throws IOException {
    long storedBytes = Lag.storedBytes(catalog.totalsOf(Store.ACTIVE_TIER));
    if (to == null) {
      return new ReplicationStatus(State.OFF, null, null, 0, null, 0, 0, storedBytes, 0, null);
    }
    ReplicaRecord record = to.record();
    boolean isReader = record.role() == ReplicaRecord.Role.READER;
    long lagBytes = isReader ? 0 : to.lag().bytes();
    String problem = to.problem();
    return new ReplicationStatus(
        switch (record.role()) {
          case COPYING -> problem == null ? State.COPYING : State.FAILING;
          case OWNER -> problem == null ? State.FOLLOWING : State.FAILING;
          case READER -> State.READ_ONLY;
          case FENCED -> State.FENCED;
        },
        record.settings().url(),
        record.settings().mode(),
        record.settings().bytesPerSecond(),
        record.settings().ownerName().isEmpty() ? null : record.settings().ownerName(),
        isReader ? 0 : to.lag().age().toMillis() / 1000.0,
        lagBytes,
        isReader || to.lag().shippedSequence().isPresent() ? lagBytes : storedBytes,
        to.returningBytes(),
        problem);
  }
}
