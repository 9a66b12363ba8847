package io.tiersift.engine.internal.tiering.replica;

import io.tiersift.engine.internal.catalog.log.LogPosition;
import io.tiersift.format.ByteReader;
import io.tiersift.format.ByteWriter;
import io.tiersift.format.FormatException;

/**
 * One state of the store that a replica holds whole.
 *
 * @param session the id of the session that its last transaction belongs to
 * @param lastContainer the highest number that a container of the active tier has had by then
 * @param millis when the store was in this state, as nearly as is known
 */
public record ReplicaState(LogPosition position, long session, long lastContainer, long millis) {
  long sequence() {
    return position.sequence();
  }

  static ReplicaState read(ByteReader in) throws FormatException {
    return new ReplicaState(
        new LogPosition(in.number(), in.int64()), in.int64(), in.number(), in.int64());
  }

  ByteWriter write(ByteWriter out) {
    return out.number(position.sequence())
        .int64(position.token())
        .int64(session)
        .number(lastContainer)
        .int64(millis);
  }
}
