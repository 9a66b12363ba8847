package io.tiersift.engine.internal.env;

import io.tiersift.format.ByteReader;
import io.tiersift.format.ByteWriter;
import io.tiersift.format.FormatException;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Puts and deletions to be applied together, in order. */
public final class Changes {
  /** A put, or a deletion if the value is null. */
  @SuppressWarnings("ArrayRecordComponent") // Never compared.
  public record Change(byte[] key, byte @Nullable [] value) {}

  private final List<Change> changes = new ArrayList<>();

  private long sizeBytes;

  public void add(Change change) {
    changes.add(change);
    sizeBytes += change.key().length + (change.value() == null ? 0 : change.value().length);
  }

  public void put(byte[] key, byte[] value) {
    add(new Change(key, value));
  }

  /** Returns the total length of all keys and values. */
  public long sizeBytes() {
    return sizeBytes;
  }

  public void delete(byte[] key) {
    add(new Change(key, null));
  }

  public List<Change> list() {
    return changes;
  }

  public static Changes read(ByteReader in) throws FormatException {
    Changes changes = new Changes();
    for (int i = in.count(); i > 0; i--) {
      changes.add(new Change(in.bytes(), in.numberUpTo(1) == 1 ? in.bytes() : null));
    }
    return changes;
  }

  public ByteWriter write(ByteWriter out) {
    out.number(changes.size());
    for (Change change : changes) {
      out.bytes(change.key()).number(change.value() == null ? 0 : 1);
      if (change.value() != null) {
        out.bytes(change.value());
      }
    }
    return out;
  }
}
