package io.tiersift.engine.internal.catalog.log;

import io.tiersift.engine.internal.env.Changes;
import io.tiersift.format.ByteReader;
import io.tiersift.format.ByteWriter;
import io.tiersift.format.FormatException;
import io.tiersift.format.Frame;
import java.util.ArrayList;
import java.util.List;

/**
 * One sealed piece of the log. A transaction or a snapshot that is too large for one has several.
 *
 * @param position the state that the whole transaction, or snapshot, leads to
 * @param previousToken for a transaction, that of the state that it builds on
 * @param part counts from 0
 */
record LogRecord(
    Type type,
    LogPosition position,
    long previousToken,
    int part,
    boolean isLastPart,
    Changes changes) {
  private static final int VERSION = 1;

  /** The kind of a record. The order of the constants is part of the format. */
  enum Type {
    /** Opens a segment. It voids any record after its position in the segment before. */
    START,
    TRANSACTION,
    SNAPSHOT
  }

  static LogRecord start(LogPosition position) {
    return new LogRecord(Type.START, position, 0, 0, true, new Changes());
  }

  /** Cuts a transaction into records of about {@code partBytes} at most. */
  static List<LogRecord> ofTransaction(
      LogPosition previous, LogPosition position, Changes changes, int partBytes) {
    List<LogRecord> parts = new ArrayList<>();
    Changes part = new Changes();
    for (Changes.Change change : changes.list()) {
      if (part.sizeBytes() >= partBytes) {
        parts.add(
            new LogRecord(Type.TRANSACTION, position, previous.token(), parts.size(), false, part));
        part = new Changes();
      }
      part.add(change);
    }
    parts.add(
        new LogRecord(Type.TRANSACTION, position, previous.token(), parts.size(), true, part));
    return parts;
  }

  /** Whether this transaction comes directly after the given state. */
  boolean follows(LogPosition state) {
    return state.equals(new LogPosition(position.sequence() - 1, previousToken));
  }

  static LogRecord decode(byte[] bytes, String subject) throws FormatException {
    ByteReader in = new ByteReader(bytes, subject);
    Frame.requireReadable(in.numberUpTo(Short.MAX_VALUE), VERSION, subject);
    LogRecord record =
        new LogRecord(
            Type.values()[in.numberUpTo(Type.values().length - 1)],
            new LogPosition(in.number(), in.int64()),
            in.int64(),
            in.numberUpTo(Integer.MAX_VALUE),
            in.numberUpTo(1) == 1,
            Changes.read(in));
    in.expectEnd();
    return record;
  }

  @SuppressWarnings("EnumOrdinal") // The enum says that its order is fixed.
  byte[] encode() {
    ByteWriter out =
        new ByteWriter()
            .number(VERSION)
            .number(type.ordinal())
            .number(position.sequence())
            .int64(position.token())
            .int64(previousToken)
            .number(part)
            .number(isLastPart ? 1 : 0);
    return changes.write(out).toBytes();
  }
}
