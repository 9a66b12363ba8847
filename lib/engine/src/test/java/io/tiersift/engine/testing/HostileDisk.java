package io.tiersift.engine.testing;

import static org.assertj.core.api.Assertions.assertThat;

import io.tiersift.io.disk.Disk;
import java.io.Closeable;
import java.io.IOException;
import java.nio.file.FileAlreadyExistsException;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.function.Consumer;
import java.util.random.RandomGenerator;
import java.util.stream.Stream;

/**
 * A disk in memory. A crash keeps, drops or tears each thing that was not synced, independently.
 */
public final class HostileDisk implements Disk {
  private sealed interface Inode {}

  private static final class Blob implements Inode {
    byte[] bytes;
    int syncedBytes;
  }

  private static final class Folder implements Inode {
    Map<String, Inode> entries = new TreeMap<>();
    final Map<String, Inode> durable = new TreeMap<>();
    final List<Consumer<Map<String, Inode>>> unsynced = new ArrayList<>();

    void change(Consumer<Map<String, Inode>> change) {
      change.accept(entries);
      unsynced.add(change);
    }
  }

  private final Power power;
  private final Folder root = new Folder();
  private final Set<Path> locked = new HashSet<>();
  private long freeBytes = Long.MAX_VALUE / 4;
  private Path exempt;
  private long reads;
  private int appendsUntilFailure;
  private int appendsToFail;

  public HostileDisk(Power power) {
    this.power = power;
  }

  /** Something else fills the disk, or frees it, so that this much is left. */
  public void leaveFree(long bytes) {
    freeBytes = bytes;
  }

  /** Stops counting the files of a directory against the free space. */
  public void exempt(Path directory) {
    exempt = directory;
  }

  private boolean takesRoom(Path file) {
    return exempt == null || !file.startsWith(exempt);
  }

  /** The process dies. What it wrote stays in the page cache, still unsynced. */
  public void killProcess() {
    locked.clear();
  }

  public void losePower(RandomGenerator random) {
    killProcess();
    lose(root, random);
  }

  private static void lose(Inode inode, RandomGenerator random) {
    switch (inode) {
      case Blob blob -> {
        if (blob.syncedBytes < blob.bytes.length) {
          blob.bytes =
              Arrays.copyOf(blob.bytes, random.nextInt(blob.syncedBytes, blob.bytes.length + 1));
          blob.syncedBytes = blob.bytes.length;
        }
      }
      case Folder folder -> {
        folder.unsynced.stream()
            .filter(_ -> random.nextBoolean())
            .forEach(change -> change.accept(folder.durable));
        folder.unsynced.clear();
        folder.entries = new TreeMap<>(folder.durable);
        folder.entries.values().forEach(child -> lose(child, random));
      }
    }
  }

  /** Every file under a directory, sorted. */
  public List<Path> filesUnder(Path directory) {
    return list(directory).stream()
        .flatMap(child -> isDirectory(child) ? filesUnder(child).stream() : Stream.of(child))
        .toList();
  }

  public void flipByte(Path file, int offset) throws IOException {
    Blob blob = blob(file);
    blob.bytes[offset] ^= 1;
  }

  @Override
  public void write(Path file, byte[] content, Access access) throws IOException {
    power.step();
    if (find(file) != null) {
      throw new FileAlreadyExistsException(file.toString());
    }
    if (takesRoom(file) && content.length > freeBytes) {
      throw new IOException("No space left on device");
    }
    freeBytes -= takesRoom(file) ? content.length : 0;
    Blob blob = new Blob();
    blob.bytes = content.clone();
    folder(file.getParent()).change(entries -> entries.put(name(file), blob));
    power.step();
    blob.syncedBytes = content.length;
  }

  /** Fails so many appends and syncs, after letting some more through. */
  public void failAppends(int after, int count) {
    appendsUntilFailure = after;
    appendsToFail = count;
  }

  private boolean failsNow() {
    return appendsUntilFailure-- <= 0 && appendsToFail-- > 0;
  }

  @Override
  public Appender openForAppend(Path file) throws IOException {
    if (find(file) == null) {
      power.step();
      Blob created = new Blob();
      created.bytes = new byte[0];
      folder(file.getParent()).change(entries -> entries.put(name(file), created));
    }
    Blob blob = blob(file);
    return new Appender() {
      private boolean hasDroppedPages;

      @Override
      public void append(byte[] bytes) throws IOException {
        power.step();
        boolean fails = failsNow();
        int offered = fails && appendsToFail % 2 == 0 ? bytes.length / 2 : bytes.length;
        int taken = takesRoom(file) ? (int) Math.min(freeBytes, offered) : offered;
        freeBytes -= takesRoom(file) ? taken : 0;
        blob.bytes = Samples.join(List.of(blob.bytes, Arrays.copyOf(bytes, taken)));
        if (fails || taken < bytes.length) {
          throw new IOException(
              fails ? "scripted failure of an append" : "No space left on device");
        }
      }

      @Override
      public void sync() throws IOException {
        power.step();
        if (failsNow()) {
          // As Linux does: what it could not write is gone, and later syncs say nothing of it.
          hasDroppedPages = true;
          throw new IOException("scripted failure of a sync");
        }
        blob.syncedBytes = hasDroppedPages ? blob.syncedBytes : blob.bytes.length;
      }

      @Override
      public void close() {}
    };
  }

  /** Takes a file away for good, as no program did. */
  public void loseFile(Path file) throws IOException {
    Folder folder = folder(file.getParent());
    folder.change(entries -> entries.remove(name(file)));
    folder.unsynced.forEach(change -> change.accept(folder.durable));
    folder.unsynced.clear();
  }

  public long reads() {
    return reads;
  }

  @Override
  public byte[] read(Path file, long offset, int length) throws IOException {
    reads++;
    byte[] bytes = blob(file).bytes;
    return Arrays.copyOfRange(
        bytes, (int) Math.min(offset, bytes.length), (int) Math.min(offset + length, bytes.length));
  }

  @Override
  public long size(Path file) throws IOException {
    return blob(file).bytes.length;
  }

  @Override
  public boolean isDirectory(Path path) {
    return find(path) instanceof Folder;
  }

  @Override
  public Path resolveLinks(Path path) {
    return path;
  }

  @Override
  public List<Path> list(Path directory) {
    return find(directory) instanceof Folder folder
        ? folder.entries.keySet().stream().map(directory::resolve).toList()
        : List.of();
  }

  @Override
  public void createDirectory(Path directory) throws IOException {
    power.step();
    if (find(directory) == null) {
      Folder created = new Folder();
      folder(directory.getParent()).change(entries -> entries.put(name(directory), created));
    }
  }

  @Override
  public void rename(Path from, Path to) throws IOException {
    power.step();
    assertThat(to.getParent().equals(from.getParent()))
        .as("a rename stays in its directory")
        .isTrue();
    Blob blob = blob(from);
    folder(from.getParent())
        .change(
            entries -> {
              entries.remove(name(from));
              entries.put(name(to), blob);
            });
  }

  @Override
  public void renameIfAbsent(Path from, Path to) throws IOException {
    if (find(to) == null) {
      rename(from, to);
    }
  }

  @Override
  public void delete(Path file) throws IOException {
    power.step();
    if (find(file) != null) {
      assertThat(list(file)).as("what a deleted directory holds").isEmpty();
      freeBytes += isDirectory(file) || !takesRoom(file) ? 0 : size(file);
      folder(file.getParent()).change(entries -> entries.remove(name(file)));
    }
  }

  @Override
  public void syncDirectory(Path directory) throws IOException {
    power.step();
    Folder folder = folder(directory);
    folder.unsynced.forEach(change -> change.accept(folder.durable));
    folder.unsynced.clear();
  }

  @Override
  public long usableBytes(Path directory) {
    return freeBytes;
  }

  @Override
  public Closeable tryLock(Path file) throws IOException {
    var _ = folder(file.getParent());
    return locked.add(file) ? () -> locked.remove(file) : null;
  }

  private Inode find(Path path) {
    Inode inode = root;
    for (Path name : path) {
      inode = inode instanceof Folder folder ? folder.entries.get(name.toString()) : null;
    }
    return inode;
  }

  private Folder folder(Path path) throws NoSuchFileException {
    if (find(path) instanceof Folder folder) {
      return folder;
    }
    throw new NoSuchFileException(path.toString());
  }

  private Blob blob(Path path) throws NoSuchFileException {
    if (find(path) instanceof Blob blob) {
      return blob;
    }
    throw new NoSuchFileException(path.toString());
  }

  private static String name(Path path) {
    return path.getFileName().toString();
  }
}
