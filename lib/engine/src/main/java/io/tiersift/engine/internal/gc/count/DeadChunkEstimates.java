package io.tiersift.engine.internal.gc.count;

import io.tiersift.engine.internal.env.Changes;
import io.tiersift.engine.internal.env.KeyValueStore;
import io.tiersift.format.ByteReader;
import io.tiersift.format.ByteWriter;
import io.tiersift.format.FormatException;
import io.tiersift.io.task.IoConsumer;
import java.io.IOException;
import java.nio.ByteBuffer;

/**
 * Keeps an estimate for each container of how many of its chunks have no count. It only tells a
 * clean where to look: nothing is deleted because of an estimate.
 */
record DeadChunkEstimates(KeyValueStore map) {
  private static final byte[] PREFIX = {'s'};
  // The containers that the next clean ranks: those whose tally has changed, and those that were
  // worth a round.
  private static final byte[] TO_RANK = {'w'};

  /**
   * How many of one container's chunks have no count.
   *
   * @param alreadyConsidered how many of those a plan has already found dead, and chosen to leave
   */
  record Tally(long uncounted, long alreadyConsidered) {
    static final Tally NONE = new Tally(0, 0);

    Tally plus(long chunks) {
      long sum = Math.max(0, uncounted + chunks);
      return new Tally(sum, Math.min(alreadyConsidered, sum));
    }
  }

  Tally of(long container) throws IOException {
    byte[] value = map.get(keyOf(PREFIX, container));
    return value == null ? Tally.NONE : read(value);
  }

  /** Visits the numbers of the containers that are to be ranked, in order. */
  void forEachToRank(IoConsumer<Long> visitor) throws IOException {
    forEachUnder(TO_RANK, visitor);
  }

  private void forEachUnder(byte[] prefix, IoConsumer<Long> visitor) throws IOException {
    try (KeyValueStore.Cursor cursor = map.cursor()) {
      cursor.seek(prefix);
      while (cursor.next()) {
        visitor.accept(ByteBuffer.wrap(cursor.key()).getLong(prefix.length));
      }
    }
  }

  /** Visits the numbers of the containers that have a tally, in order. */
  void forEach(IoConsumer<Long> visitor) throws IOException {
    forEachUnder(PREFIX, visitor);
  }

  static void setToRank(long container, boolean isToRank, Changes changes) {
    changes.add(new Changes.Change(keyOf(TO_RANK, container), isToRank ? new byte[0] : null));
  }

  /** Stores a tally, and has the next clean rank its container. */
  static void put(long container, Tally tally, Changes changes) {
    setToRank(container, true, changes);
    if (tally.uncounted() == 0) {
      changes.delete(keyOf(PREFIX, container));
    } else {
      changes.put(
          keyOf(PREFIX, container),
          new ByteWriter().number(tally.uncounted()).number(tally.alreadyConsidered()).toBytes());
    }
  }

  private static Tally read(byte[] value) throws FormatException {
    ByteReader in = new ByteReader(value, "a container's tally");
    return new Tally(in.number(), in.number());
  }

  private static byte[] keyOf(byte[] prefix, long container) {
    return ByteBuffer.allocate(prefix.length + Long.BYTES).put(prefix).putLong(container).array();
  }
}
