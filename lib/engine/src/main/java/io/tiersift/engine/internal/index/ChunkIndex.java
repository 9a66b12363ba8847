package io.tiersift.engine.internal.index;

import io.tiersift.cloud.task.IoSupplier;
import io.tiersift.engine.internal.container.Container;
import io.tiersift.engine.internal.kv.Changes;
import io.tiersift.engine.internal.kv.KeyValueStore;
import io.tiersift.engine.internal.kv.MemoryOverlay;
import io.tiersift.engine.internal.task.Failures;
import io.tiersift.engine.server.StoreEvent;
import io.tiersift.format.Fingerprint;
import java.io.Closeable;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Queue;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.atomic.AtomicLong;
import java.util.concurrent.locks.ReadWriteLock;
import java.util.concurrent.locks.ReentrantReadWriteLock;

/**
 * A set of pairs: the first 8 bytes of a fingerprint, and the number of a container.
 *
 * <p>Every copy of a chunk has its own pair, so the index is a plain function of the tables: adding
 * or removing a container never reads it, and a colliding or stale pair only costs a look at a
 * table. It is not synced. Its watermark says how far it got, and the rest is added again.
 */
final class ChunkIndex implements Closeable {
  private static final byte[] WATERMARK = {'w'};
  private static final byte[] NO_VALUE = {};
  private static final long[] NONE = {};

  /** Opening a cursor costs more than a search, so they are reused until the index changes. */
  private record Probe(KeyValueStore.Cursor cursor, long version) {}

  private final KeyValueStore.Factory maps;
  private final Path directory;
  // Exclusive only while the map is replaced.
  private final ReadWriteLock replacing = new ReentrantReadWriteLock();
  private volatile KeyValueStore map;
  private final Queue<Probe> idleProbes = new ConcurrentLinkedQueue<>();
  private final AtomicLong version = new AtomicLong();

  private final StoreEvent.Listener events;
  private volatile boolean failed;

  /** Opens the index in a directory, or an empty one if that is damaged. */
  ChunkIndex(KeyValueStore.Factory maps, Path directory, StoreEvent.Listener events)
      throws IOException {
    this.maps = maps;
    this.directory = directory;
    this.events = events;
    map = openUnlessDamaged();
  }

  /** Any other failure, such as a lack of file descriptors, is no reason to give the index up. */
  private KeyValueStore openUnlessDamaged() throws IOException {
    try {
      return MemoryOverlay.openEvenIfFull(maps, directory, KeyValueStore.Role.INDEX, true);
    } catch (IOException e) {
      Failures.requireDamage(e);
      reportDamage(e);
      return openEmpty(maps, directory);
    }
  }

  void reportDamage(IOException damage) {
    events.report(StoreEvent.Kind.DAMAGE_FOUND, String.valueOf(damage.getMessage()));
    events.report(
        StoreEvent.Kind.MENDED,
        "the index " + directory + " is being rebuilt from the tables, because it was damaged");
  }

  /** False after a failed write, and if the disk was full when it was opened. */
  boolean isWritable() {
    return !failed && !(map instanceof MemoryOverlay);
  }

  /** RocksDB takes no more writes once one has failed, until it is opened again. */
  void reopen() throws IOException {
    replace(this::openUnlessDamaged);
  }

  void verify() throws IOException {
    map.verify();
  }

  /** Starts again from nothing, whatever state the files are in. */
  void clear() throws IOException {
    replace(() -> openEmpty(maps, directory));
  }

  private void replace(IoSupplier<KeyValueStore> opening) throws IOException {
    replacing.writeLock().lock();
    try {
      failed = true;
      close();
      map = opening.get();
      failed = false;
    } finally {
      replacing.writeLock().unlock();
    }
  }

  private static KeyValueStore openEmpty(KeyValueStore.Factory maps, Path directory)
      throws IOException {
    maps.destroy(directory);
    return MemoryOverlay.openEvenIfFull(maps, directory, KeyValueStore.Role.INDEX, true);
  }

  /** Every container up to this number has been added. */
  long watermark() throws IOException {
    byte[] value = map.get(WATERMARK);
    return value == null ? 0 : ByteBuffer.wrap(value).getLong();
  }

  /** Adds containers in the order of their numbers, all above the watermark. */
  void add(List<Container> containers) throws IOException {
    if (!containers.isEmpty()) {
      Changes changes = new Changes();
      sortedKeys(containers).forEach(key -> changes.put(key, NO_VALUE));
      changes.put(WATERMARK, bytesOf(containers.getLast().number()));
      write(changes);
    }
  }

  /** Adds a container that is below the watermark. */
  void addAgain(Container container) throws IOException {
    Changes changes = new Changes();
    sortedKeys(List.of(container)).forEach(key -> changes.put(key, NO_VALUE));
    write(changes);
  }

  void remove(List<Container> containers) throws IOException {
    if (!containers.isEmpty()) {
      Changes changes = new Changes();
      sortedKeys(containers).forEach(changes::delete);
      write(changes);
    }
  }

  /** Returns the numbers of the containers that may hold a chunk, newest first. */
  long[] candidates(Fingerprint fingerprint) throws IOException {
    replacing.readLock().lock();
    try {
      return search(fingerprint);
    } finally {
      replacing.readLock().unlock();
    }
  }

  private long[] search(Fingerprint fingerprint) throws IOException {
    Probe probe = borrowProbe();
    try {
      long[] numbers = NONE;
      probe.cursor().seek(bytesOf(fingerprint.word0()));
      while (probe.cursor().next()) {
        numbers = Arrays.copyOf(numbers, numbers.length + 1);
        numbers[numbers.length - 1] = ~ByteBuffer.wrap(probe.cursor().key()).getLong(Long.BYTES);
      }
      idleProbes.add(probe);
      return numbers;
    } catch (IOException e) {
      probe.cursor().close();
      throw e;
    }
  }

  void compact() throws IOException {
    closeIdleProbes();
    map.compact();
  }

  long sizeBytes() throws IOException {
    return map.sizeBytes();
  }

  @Override
  public void close() throws IOException {
    closeIdleProbes();
    map.close();
  }

  private Probe borrowProbe() throws IOException {
    long current = version.get();
    for (Probe probe = idleProbes.poll(); probe != null; probe = idleProbes.poll()) {
      if (probe.version() >= current) {
        return probe;
      }
      probe.cursor().close();
    }
    return new Probe(map.cursor(), current);
  }

  private void write(Changes changes) throws IOException {
    try {
      map.write(changes);
    } catch (IOException e) {
      failed = true;
      throw e;
    }
    version.incrementAndGet();
    closeIdleProbes();
  }

  private void closeIdleProbes() {
    for (Probe probe = idleProbes.poll(); probe != null; probe = idleProbes.poll()) {
      probe.cursor().close();
    }
  }

  /**
   * RocksDB takes keys in order several times as fast. Numbers are inverted: the newest sorts
   * first.
   */
  private static List<byte[]> sortedKeys(List<Container> containers) {
    List<byte[]> keys = new ArrayList<>();
    for (Container container : containers) {
      container
          .table()
          .forEachChunk(
              chunk ->
                  keys.add(
                      ByteBuffer.allocate(2 * Long.BYTES)
                          .putLong(chunk.word0())
                          .putLong(~container.number())
                          .array()));
    }
    // Sorting primitives is far quicker, and nearly in order is enough: 32 bits, then the position.
    long[] order = new long[keys.size()];
    Arrays.setAll(
        order, i -> Integer.toUnsignedLong(ByteBuffer.wrap(keys.get(i)).getInt()) << 31 | i);
    Arrays.sort(order);
    return Arrays.stream(order)
        .mapToObj(entry -> keys.get((int) entry & Integer.MAX_VALUE))
        .toList();
  }

  private static byte[] bytesOf(long value) {
    return ByteBuffer.allocate(Long.BYTES).putLong(value).array();
  }
}
