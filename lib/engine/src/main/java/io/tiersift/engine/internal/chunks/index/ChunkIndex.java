package io.tiersift.engine.internal.chunks.index;

import io.tiersift.api.engine.StoreEvent;
import io.tiersift.engine.internal.chunks.container.Container;
import io.tiersift.engine.internal.env.Changes;
import io.tiersift.engine.internal.env.Failures;
import io.tiersift.engine.internal.env.KeyValueStore;
import io.tiersift.engine.internal.env.MemoryOverlay;
import io.tiersift.format.ChunkList;
import io.tiersift.format.Fingerprint;
import io.tiersift.format.RegionEntry;
import io.tiersift.format.Sketch;
import io.tiersift.io.task.IoSupplier;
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
 * Maps fingerprints to the containers that may hold them. It is a set of pairs: the first 8 bytes
 * of a fingerprint, and the number of a container.
 *
 * <p>A sample of the chunks' sketches have pairs too, in which the sketch stands for the 8 bytes.
 *
 * <p>Every copy of a chunk has its own pair, so the index is a plain function of the tables: adding
 * or removing a container never reads it, and a colliding or stale pair only costs a look at a
 * table. It is not synced. Its watermark is the last container that it has, and after a crash the
 * later ones are added again.
 */
final class ChunkIndex implements Closeable {
  private static final byte[] WATERMARK = {'w'};
  private static final byte[] NO_VALUE = {};
  private static final long[] NONE = {};

  /**
   * A cursor, and the version of the index that it sees. Opening a cursor costs more than a search,
   * so cursors are reused until the index changes.
   */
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

  /**
   * Opens the index in a directory, or an empty one if that is damaged or missing.
   *
   * @param isExpected whether the domain has had containers, so that a missing index is worth an
   *     event
   */
  ChunkIndex(
      KeyValueStore.Factory maps, Path directory, boolean isExpected, StoreEvent.Listener events)
      throws IOException {
    this.maps = maps;
    this.directory = directory;
    this.events = events;
    map = openUnlessDamaged(!isExpected);
  }

  /**
   * Opens the index, or an empty one in its place if it is damaged. Any other failure, such as a
   * lack of file descriptors, is thrown, since it is no reason to give the index up.
   */
  private KeyValueStore openUnlessDamaged(boolean createIfMissing) throws IOException {
    try {
      return MemoryOverlay.openEvenIfFull(
          maps, directory, KeyValueStore.Role.INDEX, createIfMissing);
    } catch (IOException e) {
      Failures.rethrowUnlessDamage(e);
      reportDamage(e);
      return openEmpty(maps, directory);
    }
  }

  void reportDamage(IOException damage) {
    events.report(StoreEvent.Kind.DAMAGE_FOUND, String.valueOf(damage.getMessage()));
    events.report(
        StoreEvent.Kind.MENDED,
        "an index is being rebuilt from the tables: " + damage.getMessage());
  }

  /**
   * Whether the index takes writes. It does not after a failed write, or if the disk was full when
   * it was opened.
   */
  boolean isWritable() {
    return !failed && !(map instanceof MemoryOverlay);
  }

  /**
   * Closes the index and opens it again, since RocksDB takes no more writes after a failed one
   * until it is reopened.
   */
  void reopen() throws IOException {
    replace(() -> openUnlessDamaged(true));
  }

  void verify() throws IOException {
    map.verify();
  }

  /** Replaces the index by an empty one, whatever state its files are in. */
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

  /** Returns the number up to which every container has been added. */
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

  /** Raises the watermark, once all containers up to that number have been added. */
  void setWatermark(long number) throws IOException {
    Changes changes = new Changes();
    changes.put(WATERMARK, bytesOf(number));
    write(changes);
  }

  /** Adds containers and leaves the watermark alone. Several threads may do so at once. */
  void addInAnyOrder(List<Container> containers) throws IOException {
    Changes changes = new Changes();
    sortedKeys(containers).forEach(key -> changes.put(key, NO_VALUE));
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
    return candidates(fingerprint.word0(), Integer.MAX_VALUE);
  }

  /**
   * Returns the newest containers that are paired with a fingerprint's first word, or with a
   * sketch.
   */
  long[] candidates(long word, int most) throws IOException {
    replacing.readLock().lock();
    try {
      return search(word, most);
    } finally {
      replacing.readLock().unlock();
    }
  }

  private long[] search(long word, int most) throws IOException {
    Probe probe = borrowProbe();
    try {
      long[] numbers = NONE;
      probe.cursor().seek(bytesOf(word));
      while (numbers.length < most && probe.cursor().next()) {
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
   * Returns the index keys of the containers' chunks, nearly in order, since RocksDB takes sorted
   * keys several times as fast. Container numbers are inverted, so that the newest copy sorts
   * first.
   */
  private static List<byte[]> sortedKeys(List<Container> containers) {
    List<byte[]> keys = new ArrayList<>();
    for (Container container : containers) {
      for (RegionEntry region : container.table().regions()) {
        ChunkList chunks = region.chunks();
        for (int i = 0; i < chunks.size(); i++) {
          keys.add(keyOf(chunks.fingerprint(i).word0(), container));
          if (chunks.hasSketches() && Sketch.isSampled(chunks.sketch(i))) {
            keys.add(keyOf(chunks.sketch(i), container));
          }
        }
      }
    }
    // Sorting primitives is far quicker, and nearly in order is enough. Each long has a key's first
    // 32 bits, then its position.
    long[] order = new long[keys.size()];
    Arrays.setAll(
        order, i -> Integer.toUnsignedLong(ByteBuffer.wrap(keys.get(i)).getInt()) << 31 | i);
    Arrays.sort(order);
    return Arrays.stream(order)
        .mapToObj(entry -> keys.get((int) entry & Integer.MAX_VALUE))
        .toList();
  }

  private static byte[] keyOf(long word, Container container) {
    return ByteBuffer.allocate(2 * Long.BYTES).putLong(word).putLong(~container.number()).array();
  }

  private static byte[] bytesOf(long value) {
    return ByteBuffer.allocate(Long.BYTES).putLong(value).array();
  }
}
