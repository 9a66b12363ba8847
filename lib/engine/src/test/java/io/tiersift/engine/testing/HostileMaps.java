package io.tiersift.engine.testing;

import io.tiersift.engine.internal.env.Changes;
import io.tiersift.engine.internal.env.KeyValueStore;
import io.tiersift.format.FormatException;
import io.tiersift.io.disk.Disk;
import io.tiersift.objectstore.ObjectStoreException;
import java.io.IOException;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.TreeMap;
import java.util.random.RandomGenerator;

/** Stands in for RocksDB, and keeps no more in a crash than {@link KeyValueStore.Role} promises. */
public final class HostileMaps implements KeyValueStore.Factory {
  private final Power power;
  private final Disk disk;
  private long reads;
  private final Map<Path, MemoryMap> maps = new TreeMap<>();

  /** The maps take no room on the disk, but cannot be opened or written while it is full. */
  public HostileMaps(Power power, Disk disk) {
    this.disk = disk;
    this.power = power;
  }

  /** How many entries have been read from all maps. */
  public long reads() {
    return reads;
  }

  public void crash(RandomGenerator random) {
    maps.values().forEach(map -> map.crash(random));
  }

  @Override
  public KeyValueStore open(Path directory, KeyValueStore.Role role, boolean createIfMissing)
      throws IOException {
    if (!createIfMissing && !maps.containsKey(directory)) {
      throw ObjectStoreException.notFound("the database " + directory);
    }
    requireRoom();
    MemoryMap map = maps.computeIfAbsent(directory, _ -> new MemoryMap(role));
    map.hasFailed = false;
    // RocksDB writes out what it has recovered.
    map.durableWrites = role == KeyValueStore.Role.CATALOG ? map.log.size() : map.durableWrites;
    return map;
  }

  @Override
  public KeyValueStore openReadOnly(Path directory, KeyValueStore.Role role) throws IOException {
    if (!maps.containsKey(directory)) {
      throw ObjectStoreException.notFound("the database " + directory);
    }
    return maps.get(directory);
  }

  @Override
  public boolean rename(Path from, Path to) throws IOException {
    if (!maps.containsKey(from)) {
      throw new NoSuchFileException(from.toString());
    }
    return maps.putIfAbsent(to, maps.get(from)) == null && maps.remove(from) != null;
  }

  /** The maps under a directory. */
  public List<Path> under(Path directory) {
    return maps.keySet().stream().filter(map -> map.startsWith(directory)).toList();
  }

  /**
   * Spoils one entry of a map, as a flipped byte spoils a block. Nothing shows until it is read.
   */
  public void corrupt(Path directory, RandomGenerator random) {
    MemoryMap map = maps.get(directory);
    if (!map.entries.isEmpty()) {
      map.corruptKey = List.copyOf(map.entries.keySet()).get(random.nextInt(map.entries.size()));
    }
  }

  public void corrupt(Path directory, byte[] key) {
    maps.get(directory).corruptKey = key;
  }

  /** Drops a map's last writes, synced or not, as a flipped byte in RocksDB's own log does. */
  public void loseLastWrites(Path directory, int count) {
    MemoryMap map = maps.get(directory);
    map.keepFirst(Math.max(0, map.log.size() - count));
  }

  public void keepFirstWrites(Path directory, int count) {
    maps.get(directory).keepFirst(count);
  }

  public void stopFailing() {
    maps.values().forEach(map -> map.writesToFail = 0);
  }

  /** Fails the next writes to a map. Like RocksDB, it then takes none until it is opened again. */
  public void failWrites(Path directory, int count) {
    if (maps.containsKey(directory)) {
      maps.get(directory).writesToFail = count;
    }
  }

  @Override
  public long sizeBytes(Path directory) {
    return 0;
  }

  @Override
  public void destroy(Path directory) {
    maps.remove(directory);
  }

  private void requireRoom() throws IOException {
    if (disk.usableBytes(Path.of("/")) < 100) {
      throw new IOException("No space left on device");
    }
  }

  private final class MemoryMap implements KeyValueStore {
    private final Role role;
    private final List<Changes> log = new ArrayList<>();
    private int durableWrites;
    private NavigableMap<byte[], byte[]> entries = new TreeMap<>(Arrays::compareUnsigned);
    private boolean sharedWithCursor;
    private byte[] corruptKey;
    private int writesToFail;
    private boolean hasFailed;

    MemoryMap(Role role) {
      this.role = role;
    }

    void crash(RandomGenerator random) {
      keepFirst(random.nextInt(durableWrites, log.size() + 1));
    }

    void keepFirst(int writes) {
      durableWrites = writes;
      log.subList(durableWrites, log.size()).clear();
      entries = new TreeMap<>(Arrays::compareUnsigned);
      log.forEach(this::apply);
    }

    @Override
    public byte[] get(byte[] key) throws IOException {
      requireSound(key);
      return entries.get(key);
    }

    void requireSound(byte[] key) throws IOException {
      reads++;
      if (corruptKey != null && Arrays.equals(key, corruptKey)) {
        throw FormatException.corrupt("a simulated database", "a block fails its checksum");
      }
    }

    @Override
    public void verify() throws IOException {
      requireSound(corruptKey);
    }

    @Override
    public void sync() {
      power.step();
      durableWrites = log.size();
    }

    @Override
    public void write(Changes changes) throws IOException {
      hasFailed |= writesToFail-- > 0;
      if (hasFailed) {
        throw new IOException("scripted failure of a database");
      }
      if (role != Role.INDEX) {
        requireRoom();
      }
      power.step();
      log.add(changes);
      if (role == Role.COUNTS) {
        power.step();
        durableWrites = log.size();
      }
      apply(changes);
    }

    private void apply(Changes changes) {
      if (sharedWithCursor) {
        entries = new TreeMap<>(entries);
        sharedWithCursor = false;
      }
      changes.list().forEach(change -> entries.compute(change.key(), (_, _) -> change.value()));
    }

    @Override
    public Cursor cursor() {
      sharedWithCursor = true;
      return new MemoryCursor(this, entries);
    }

    @Override
    public void flush() {
      sync();
    }

    @Override
    public void compact() {}

    @Override
    public long sizeBytes() {
      return 0;
    }

    @Override
    public void close() {}
  }

  private static final class MemoryCursor implements KeyValueStore.Cursor {
    private final NavigableMap<byte[], byte[]> entries;
    private Iterator<Map.Entry<byte[], byte[]>> rest;
    private Map.Entry<byte[], byte[]> current;
    private byte[] prefix;

    private final MemoryMap map;

    MemoryCursor(MemoryMap map, NavigableMap<byte[], byte[]> entries) {
      this.map = map;
      this.entries = entries;
    }

    @Override
    public void seek(byte[] prefix, byte[] from) {
      this.prefix = prefix;
      rest =
          entries
              .tailMap(Arrays.compareUnsigned(from, prefix) < 0 ? prefix : from, true)
              .entrySet()
              .iterator();
    }

    @Override
    public boolean next() throws IOException {
      current = rest.hasNext() ? rest.next() : null;
      if (current == null || !KeyValueStore.startsWith(key(), prefix)) {
        return false;
      }
      map.requireSound(key());
      return true;
    }

    @Override
    public byte[] key() {
      return current.getKey();
    }

    @Override
    public byte[] value() {
      return current.getValue();
    }

    @Override
    public void close() {}
  }
}
