package io.tiersift.engine.internal.gc.count;

import io.tiersift.engine.internal.env.Changes;
import io.tiersift.engine.internal.env.KeyValueStore;
import io.tiersift.format.ByteReader;
import io.tiersift.format.ByteWriter;
import io.tiersift.format.Fingerprint;
import io.tiersift.format.Reference;
import io.tiersift.io.task.IoConsumer;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.Collection;
import java.util.List;

/**
 * Remembers which bases each container's deltas have added to the counts. A container counts as one
 * reference to each of its bases for as long as it is listed, whether its deltas are live or not.
 * Its table is gone by the time that those are taken back, so their keys are kept here.
 */
record CountedBases(KeyValueStore map) {
  private static final byte[] PREFIX = {'b'};

  /** Returns references that stand for the bases of a container, or none if it has none counted. */
  List<Reference> of(long container) throws IOException {
    byte[] value = map.get(keyOf(container));
    List<Reference> bases = new ArrayList<>();
    for (ByteReader in = new ByteReader(value == null ? new byte[0] : value, "a container's bases");
        in.hasMore(); ) {
      // The key of a data chunk's count, and of its entry in the index, is only this word.
      bases.add(new Reference(0, new Fingerprint(in.int64(), 0, 0, 0), 0));
    }
    return bases;
  }

  /** Visits the numbers of the containers that have bases counted, in order. */
  void forEach(IoConsumer<Long> visitor) throws IOException {
    try (KeyValueStore.Cursor cursor = map.cursor()) {
      cursor.seek(PREFIX);
      while (cursor.next()) {
        visitor.accept(ByteBuffer.wrap(cursor.key()).getLong(PREFIX.length));
      }
    }
  }

  static void put(long container, Collection<Fingerprint> bases, Changes changes) {
    ByteWriter out = new ByteWriter();
    bases.forEach(base -> out.int64(base.word0()));
    changes.put(keyOf(container), out.toBytes());
  }

  static void forget(long container, Changes changes) {
    changes.delete(keyOf(container));
  }

  private static byte[] keyOf(long container) {
    return ByteBuffer.allocate(PREFIX.length + Long.BYTES).put(PREFIX).putLong(container).array();
  }
}
