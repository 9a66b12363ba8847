package io.tiersift.objectstore.directory;

import static java.util.Objects.requireNonNull;

import io.tiersift.format.Checksums;
import io.tiersift.format.Fingerprinter;
import io.tiersift.format.Recipe;
import io.tiersift.io.disk.Disk;
import io.tiersift.io.disk.DiskErrors;
import io.tiersift.objectstore.ObjectStore;
import io.tiersift.objectstore.ObjectStoreException;
import io.tiersift.objectstore.ObjectStoreException.Reason;
import java.io.Closeable;
import java.io.IOException;
import java.nio.file.AccessDeniedException;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.OptionalInt;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ThreadLocalRandom;
import java.util.concurrent.locks.LockSupport;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * An object store that keeps each object in a file. A file is written under a temporary name,
 * synced, and then renamed into place.
 */
public final class DirectoryObjectStore implements ObjectStore {
  private static final String LOCK_FILE = ".lock";
  private static final int LOCK_ATTEMPTS = 30_000;
  private static final long LOCK_PAUSE_NANOS = 1_000_000;

  private final Disk disk;
  private final Path root;
  private final Set<Path> durableDirectories = ConcurrentHashMap.newKeySet();
  private final Object renaming = new Object();

  /**
   * Creates a store in the directory {@code root}, which must exist. A missing root is more likely
   * an unmounted volume than an empty store.
   */
  public DirectoryObjectStore(Disk disk, Path root) {
    this.disk = disk;
    this.root = root.toAbsolutePath();
  }

  @Override
  public void create(String key, byte[] content) throws ObjectStoreException {
    write(key, content, null);
  }

  @Override
  public void replace(String key, byte[] content, String version) throws ObjectStoreException {
    write(key, content, version);
  }

  private void write(String key, byte[] content, @Nullable String version)
      throws ObjectStoreException {
    Path file = root.resolve(key);
    Path directory = requireNonNull(file.getParent());
    String unique = Long.toHexString(ThreadLocalRandom.current().nextLong());
    Path partial = root.resolve(key + "." + unique + Entry.LEFTOVER_SUFFIX);
    try {
      try {
        writeInto(directory, partial, content);
        renameIfAt(version, partial, file, content);
      } finally {
        disk.delete(partial);
      }
      disk.syncDirectory(directory);
    } catch (IOException e) {
      throw failure("write", file, e);
    }
  }

  private void writeInto(Path directory, Path file, byte[] content) throws IOException {
    makeDurable(directory);
    try {
      disk.write(file, content, Disk.Access.DEFAULT);
    } catch (NoSuchFileException e) {
      // A subdirectory has been lost since it was last used.
      requireRoot();
      durableDirectories.clear();
      makeDurable(directory);
      disk.write(file, content, Disk.Access.DEFAULT);
    }
  }

  private void renameIfAt(@Nullable String version, Path partial, Path file, byte[] content)
      throws IOException {
    synchronized (renaming) {
      try (Closeable _ = lockAgainstOtherProcesses()) {
        byte[] current = readWhole(file);
        if (Objects.equals(version, current == null ? null : versionOf(current))) {
          disk.rename(partial, file);
        } else if (!Arrays.equals(current, content)) {
          throw ObjectStoreException.conflict(file.toString());
        }
      }
    }
  }

  private Closeable lockAgainstOtherProcesses() throws IOException {
    for (int attempt = 0; attempt < LOCK_ATTEMPTS; attempt++) {
      Closeable lock = disk.tryLock(root.resolve(LOCK_FILE));
      if (lock != null) {
        return lock;
      }
      LockSupport.parkNanos(LOCK_PAUSE_NANOS);
    }
    throw new IOException("another process keeps " + root.resolve(LOCK_FILE) + " locked");
  }

  /**
   * Creates a directory and its ancestors, and makes them durable. It syncs even one that exists,
   * since whoever created it may not have got that far.
   */
  private void makeDurable(Path directory) throws IOException {
    if (!directory.equals(root) && !durableDirectories.contains(directory)) {
      Path parent = requireNonNull(directory.getParent());
      makeDurable(parent);
      disk.createDirectory(directory);
      disk.syncDirectory(parent);
      durableDirectories.add(directory);
    }
  }

  @Override
  public byte[] read(String key, long offset, int length) throws ObjectStoreException {
    Path file = root.resolve(key);
    byte[] bytes;
    try {
      bytes = disk.read(file, offset, length);
    } catch (NoSuchFileException e) {
      requireRoot();
      throw ObjectStoreException.notFound(file.toString());
    } catch (IOException e) {
      throw failure("read", file, e);
    }
    if (bytes.length < length) {
      throw ObjectStoreException.endsBefore(file.toString(), offset + length);
    }
    return bytes;
  }

  @Override
  public Optional<Versioned> readVersioned(String key) throws ObjectStoreException {
    Optional<byte[]> content = readIfPresent(key);
    if (content.isPresent() && content.get().length > MAX_VERSIONED_BYTES) {
      throw ObjectStoreException.tooLarge(root.resolve(key).toString());
    }
    return content.map(bytes -> new Versioned(bytes, versionOf(bytes)));
  }

  @Override
  public Optional<Stat> stat(String key) throws ObjectStoreException {
    return readIfPresent(key)
        .map(bytes -> new Stat(bytes.length, OptionalInt.of(Checksums.crc32c(bytes))));
  }

  private Optional<byte[]> readIfPresent(String key) throws ObjectStoreException {
    requireRoot();
    try {
      return Optional.ofNullable(readWhole(root.resolve(key)));
    } catch (IOException e) {
      throw failure("read", root.resolve(key), e);
    }
  }

  private byte @Nullable [] readWhole(Path file) throws IOException {
    try {
      while (true) {
        long size = disk.size(file);
        if (size > Recipe.MAX_COPIED_BYTES) {
          throw ObjectStoreException.tooLarge(file.toString());
        }
        // One more byte shows a file that was replaced by a longer one between the two calls.
        byte[] bytes = disk.read(file, 0, (int) size + 1);
        if (bytes.length <= size) {
          return bytes;
        }
      }
    } catch (NoSuchFileException e) {
      return null;
    }
  }

  private static String versionOf(byte[] content) {
    return new Fingerprinter().of(0, content, 0, content.length).toString();
  }

  @Override
  public void list(String prefix, Consumer<Entry> visitor) throws ObjectStoreException {
    requireRoot();
    Path start = root.resolve(prefix.substring(0, prefix.lastIndexOf('/') + 1));
    try {
      walk(start, prefix, visitor);
    } catch (IOException e) {
      throw failure("list", start, e);
    }
  }

  private void walk(Path directory, String prefix, Consumer<Entry> visitor) throws IOException {
    for (Path child : disk.list(directory)) {
      String key = root.relativize(child).toString();
      if (!key.startsWith(prefix) || key.equals(LOCK_FILE)) {
        continue;
      }
      if (disk.isDirectory(child)) {
        walk(child, prefix, visitor);
        continue;
      }
      try {
        visitor.accept(new Entry(key, disk.size(child)));
      } catch (NoSuchFileException e) {
        // Renamed or deleted since the directory was read.
      }
    }
  }

  /**
   * Deletes the objects' files, without syncing. A deletion that a crash undoes leaves an orphan,
   * which a clean removes.
   */
  @Override
  public Deletion delete(List<String> keys) throws ObjectStoreException {
    requireRoot();
    for (String key : keys) {
      try {
        disk.delete(root.resolve(key));
      } catch (IOException e) {
        throw failure("delete", root.resolve(key), e);
      }
    }
    return Deletion.FREED;
  }

  @Override
  public void close() {}

  private void requireRoot() throws ObjectStoreException {
    String problem = "it is missing; is its volume mounted?";
    try {
      if (disk.isDirectory(root)) {
        return;
      }
    } catch (IOException e) {
      problem = DiskErrors.describe(e);
    }
    throw new ObjectStoreException(
        Reason.UNAVAILABLE, "cannot reach the directory " + root + ": " + problem);
  }

  private static ObjectStoreException failure(String action, Path path, IOException cause) {
    if (cause instanceof ObjectStoreException known) {
      return known;
    }
    if (DiskErrors.isFull(cause)) {
      return new ObjectStoreException(Reason.FULL, "the disk is full at " + path, cause);
    }
    return new ObjectStoreException(
        cause instanceof AccessDeniedException ? Reason.DENIED : Reason.UNAVAILABLE,
        "cannot " + action + " " + path + ": " + DiskErrors.describe(cause),
        cause);
  }
}
