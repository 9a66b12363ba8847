package io.tiersift.engine.internal.env;

import static java.util.Objects.requireNonNull;

import io.tiersift.engine.StoreException;
import java.io.IOException;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.Map;
import java.util.NavigableMap;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;

/**
 * A map that is opened read-only, with later changes kept in memory. It lets a map that a crash has
 * left behind catch up and be read on a disk with no free byte. Nothing written here is durable.
 */
public final class MemoryOverlay implements KeyValueStore {
  private static final long MAX_CHANGED_BYTES = 8 << 20;

  private final @Nullable KeyValueStore base;
  // Replaced by each write, so that a cursor keeps its view.
  private volatile NavigableMap<byte[], Changes.Change> changed =
      new TreeMap<>(Arrays::compareUnsigned);
  private long changedBytes;

  private MemoryOverlay(@Nullable KeyValueStore base) {
    this.base = base;
  }

  /** Opens a map, under an overlay if the disk is too full to open it for writing. */
  public static KeyValueStore openEvenIfFull(
      Factory maps, Path directory, Role role, boolean createIfMissing) throws IOException {
    try {
      return maps.open(directory, role, createIfMissing);
    } catch (IOException e) {
      if (Failures.kindOf(e) != StoreException.Kind.FULL) {
        throw e;
      }
    }
    try {
      return new MemoryOverlay(maps.openReadOnly(directory, role));
    } catch (IOException e) {
      if (!createIfMissing || !Failures.isDamage(e)) {
        throw e;
      }
      return new MemoryOverlay(null);
    }
  }

  @Override
  public byte @Nullable [] get(byte[] key) throws IOException {
    Changes.Change change = changed.get(key);
    return change != null ? change.value() : base == null ? null : base.get(key);
  }

  @Override
  public Cursor cursor() throws IOException {
    return new MergingCursor(base == null ? null : base.cursor(), changed);
  }

  @Override
  public synchronized void write(Changes changes) throws IOException {
    if (changedBytes + changes.sizeBytes() > MAX_CHANGED_BYTES) {
      throw new StoreException(
          StoreException.Kind.FULL,
          "the disk is full, and a database of the store is too far behind to catch up in memory; free some space");
    }
    NavigableMap<byte[], Changes.Change> next = new TreeMap<>(changed);
    changes.list().forEach(change -> next.put(change.key(), change));
    changedBytes += changes.sizeBytes();
    changed = next;
  }

  @Override
  public void sync() {}

  @Override
  public void flush() {}

  @Override
  public void verify() throws IOException {
    if (base != null) {
      base.verify();
    }
  }

  @Override
  public void compact() {}

  @Override
  public long sizeBytes() throws IOException {
    return base == null ? 0 : base.sizeBytes();
  }

  @Override
  public void close() throws IOException {
    if (base != null) {
      base.close();
    }
  }

  private static final class MergingCursor implements Cursor {
    private final @Nullable Cursor base;
    private final NavigableMap<byte[], Changes.Change> changed;
    private byte[] prefix = {};
    private Changes.@Nullable Change nextChange;
    private Changes.@Nullable Change nextInBase;
    private boolean mustStepBase;
    private Changes.Change current = new Changes.Change(prefix, null);

    MergingCursor(@Nullable Cursor base, NavigableMap<byte[], Changes.Change> changed) {
      this.base = base;
      this.changed = changed;
      seek(prefix);
    }

    @Override
    public void seek(byte[] prefix, byte[] from) {
      this.prefix = prefix;
      nextChange =
          withPrefix(
              changed.ceilingEntry(Arrays.compareUnsigned(from, prefix) < 0 ? prefix : from));
      mustStepBase = true;
      if (base != null) {
        base.seek(prefix, from);
      }
    }

    @Override
    public boolean next() throws IOException {
      while (true) {
        if (mustStepBase) {
          nextInBase =
              base != null && base.next() ? new Changes.Change(base.key(), base.value()) : null;
        }
        if (nextChange == null && nextInBase == null) {
          mustStepBase = false;
          return false;
        }
        int order =
            nextChange == null
                ? 1
                : nextInBase == null
                    ? -1
                    : Arrays.compareUnsigned(nextChange.key(), nextInBase.key());
        current = requireNonNull(order <= 0 ? nextChange : nextInBase);
        mustStepBase = order >= 0;
        if (order <= 0) {
          nextChange = withPrefix(changed.higherEntry(current.key()));
        }
        if (current.value() != null) {
          return true;
        }
      }
    }

    private Changes.@Nullable Change withPrefix(Map.@Nullable Entry<byte[], Changes.Change> entry) {
      return entry != null && KeyValueStore.startsWith(entry.getKey(), prefix)
          ? entry.getValue()
          : null;
    }

    @Override
    public byte[] key() {
      return current.key();
    }

    @Override
    public byte[] value() {
      return requireNonNull(current.value());
    }

    @Override
    public void close() {
      if (base != null) {
        base.close();
      }
    }
  }
}
