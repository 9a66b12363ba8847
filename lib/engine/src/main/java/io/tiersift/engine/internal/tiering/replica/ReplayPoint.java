package io.tiersift.engine.internal.tiering.replica;

import io.tiersift.format.ByteReader;
import io.tiersift.format.ByteWriter;
import io.tiersift.format.FormatException;

/**
 * How far a replay has got.
 *
 * @param nextEntry the number after the entry that led to the state, or for the state of a snapshot
 *     that of the first entry after it
 */
record ReplayPoint(ReplicaState state, long nextEntry) {
  static ReplayPoint decode(byte[] bytes) throws FormatException {
    ByteReader in = new ByteReader(bytes, "the follower's bookmark");
    return new ReplayPoint(ReplicaState.read(in), in.number());
  }

  byte[] encode() {
    return state.write(new ByteWriter()).number(nextEntry).toBytes();
  }
}
