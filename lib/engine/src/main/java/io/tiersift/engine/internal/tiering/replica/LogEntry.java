package io.tiersift.engine.internal.tiering.replica;

import io.tiersift.engine.internal.catalog.log.LogPosition;
import io.tiersift.engine.internal.env.Changes;
import io.tiersift.format.ByteReader;
import io.tiersift.format.ByteWriter;
import io.tiersift.format.FormatException;
import io.tiersift.format.Frame;

/** One numbered object of a replica's log. */
sealed interface LogEntry {
  /** The changes of some transactions, which lead from one whole state to the next. */
  record Step(LogPosition from, ReplicaState to, Changes changes) implements LogEntry {
    private static final int VERSION = 1;

    static Step decode(byte[] bytes, String subject) throws FormatException {
      ByteReader in = new ByteReader(bytes, subject);
      Frame.requireReadable(in.numberUpTo(Short.MAX_VALUE), VERSION, subject);
      Step step =
          new Step(
              new LogPosition(in.number(), in.int64()), ReplicaState.read(in), Changes.read(in));
      in.expectEnd();
      return step;
    }

    byte[] encode() {
      ByteWriter out = new ByteWriter().number(VERSION).number(from.sequence()).int64(from.token());
      return changes.write(to.write(out)).toBytes();
    }
  }

  /**
   * Takes the number that the former owner would write next. It is never deleted, since that owner
   * may only be paused.
   */
  record Fence(long generation) implements LogEntry {
    /** The size of every fence, and of no step, so that a listing tells them apart. */
    static final int BYTES = Frame.HEADER_BYTES + Long.BYTES;

    static Fence decode(byte[] stored, String subject) throws FormatException {
      return new Fence(Frame.FENCE.unwrap(stored, subject).int64());
    }

    byte[] encode() {
      return Frame.FENCE.wrap(new ByteWriter().int64(generation).toBytes());
    }
  }
}
