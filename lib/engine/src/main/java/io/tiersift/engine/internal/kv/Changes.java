package io.tiersift.engine.internal.kv;

import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Puts and deletions to be applied together, in order. */
public final class Changes {
  /** A put, or a deletion if the value is null. */
  @SuppressWarnings("ArrayRecordComponent") // Never compared.
  public record Change(byte[] key, byte @Nullable [] value) {}

  private final List<Change> changes = new ArrayList<>();

  public void put(byte[] key, byte[] value) {
    changes.add(new Change(key, value));
  }

  public void delete(byte[] key) {
    changes.add(new Change(key, null));
  }

  public List<Change> list() {
    return changes;
  }
}
