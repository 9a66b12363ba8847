package io.tiersift.engine.internal.store;

import static java.util.Objects.requireNonNull;

import io.tiersift.cloud.ObjectStore;
import io.tiersift.cloud.directory.Disk;
import io.tiersift.engine.Store;
import io.tiersift.engine.StoreException;
import io.tiersift.engine.StoreException.Kind;
import io.tiersift.engine.internal.catalog.Catalog;
import io.tiersift.engine.internal.env.DiskReserve;
import io.tiersift.engine.internal.env.Environment;
import io.tiersift.engine.internal.kv.KeyValueStore;
import io.tiersift.engine.internal.task.Failures;
import io.tiersift.engine.internal.tier.StoreKeys;
import io.tiersift.format.ByteReader;
import io.tiersift.format.ByteWriter;
import io.tiersift.format.FormatException;
import io.tiersift.format.Frame;
import io.tiersift.format.SealingKey;
import java.io.Closeable;
import java.io.IOException;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.random.RandomGenerator;
import org.jspecify.annotations.Nullable;

/** A store's directory while this process has it: locked, unlocked by the key, its catalog open. */
record StoreDirectory(Path path, Closeable lock, StoreKeys keys, Catalog catalog)
    implements Closeable {
  // Written last when a store is created, so a directory without it has never held an object.
  private static final String STORE_FILE = "store";
  private static final String LOCK_FILE = "lock";
  private static final String KEY_FILE = "key";
  private static final String CATALOG = "catalog";
  private static final int MAX_SMALL_FILE_BYTES = 4096;

  static StoreDirectory open(
      Path directory, @Nullable Path keyFile, boolean mayCreate, Environment env)
      throws IOException {
    Path path = directory.toAbsolutePath();
    Path key = keyFile == null ? path.resolve(KEY_FILE) : keyFile.toAbsolutePath();
    Disk disk = env.disk();
    if (!exists(path, disk)) {
      requireCreatable(path, key, mayCreate, disk);
      disk.createDirectories(path);
    }
    Closeable lock = disk.tryLock(path.resolve(LOCK_FILE));
    if (lock == null) {
      throw new StoreException(
          Kind.BUSY,
          "the store " + path + " is in use by another process; try again when it has finished");
    }
    try {
      if (!exists(path, disk)) {
        create(path, key, env);
      }
      // Its creator may have died between the last rename and the sync.
      disk.syncDirectory(path);
      StoreKeys keys = readKeys(path, key, disk);
      return new StoreDirectory(path, lock, keys, openCatalog(path, env));
    } catch (IOException | RuntimeException e) {
      lock.close();
      throw e;
    }
  }

  private static boolean exists(Path path, Disk disk) throws IOException {
    Path file = path.resolve(STORE_FILE);
    return disk.list(path).contains(file) && !disk.isDirectory(file);
  }

  private static void requireCreatable(Path path, Path key, boolean mayCreate, Disk disk)
      throws IOException {
    List<Path> others = new ArrayList<>(disk.list(path));
    if (others.contains(path.resolve(CATALOG))
        && others.contains(path.resolve(Store.ACTIVE_TIER))) {
      throw new StoreException(
          Kind.DAMAGED,
          "the store " + path + " has lost its file '" + STORE_FILE + "'; restore it from a copy");
    }
    if (!mayCreate) {
      throw new StoreException(
          Kind.NOT_FOUND,
          "there is no store in " + path + "; put creates one, and --store names another");
    }
    Set<String> remains = Set.of(LOCK_FILE, KEY_FILE, CATALOG, "lost+found");
    others.removeIf(
        child ->
            child.equals(key)
                || remains.contains(child.getFileName().toString())
                || child.toString().endsWith(ObjectStore.Entry.LEFTOVER_SUFFIX));
    if (!others.isEmpty()) {
      throw new StoreException(
          Kind.CONFLICT,
          path + " is not a store and holds other files; name a new or empty directory");
    }
  }

  private static void create(Path path, Path keyFile, Environment env) throws IOException {
    Disk disk = env.disk();
    RandomGenerator random = env.random();
    Path keyDirectory = requireNonNull(keyFile.getParent());
    if (!disk.list(keyDirectory).contains(keyFile)) {
      disk.createDirectories(keyDirectory);
      writeIfAbsent(keyFile, SealingKey.random(random).toKeyFile(), env);
    }
    SealingKey master = readMasterKey(keyFile, disk);
    disk.syncDirectory(keyDirectory);
    disk.syncDirectory(requireNonNull(path.getParent()));
    env.maps().open(path.resolve(CATALOG), KeyValueStore.Role.CATALOG, true).close();
    disk.syncDirectory(path);
    ByteWriter content =
        new ByteWriter()
            .int64(random.nextLong())
            .bytes(master.wrap(SealingKey.random(random), random));
    writeIfAbsent(path.resolve(STORE_FILE), Frame.STORE.wrap(content.toBytes()), env);
  }

  private static void writeIfAbsent(Path file, byte[] content, Environment env) throws IOException {
    String unique = Long.toHexString(env.random().nextLong());
    Path partial =
        file.resolveSibling(file.getFileName() + "." + unique + ObjectStore.Entry.LEFTOVER_SUFFIX);
    try {
      env.disk().write(partial, content, Disk.Access.OWNER);
      // Stores may share a key file, and two may be creating it at once.
      env.disk().renameIfAbsent(partial, file);
    } finally {
      env.disk().delete(partial);
    }
  }

  private static StoreKeys readKeys(Path path, Path keyFile, Disk disk) throws IOException {
    Path file = path.resolve(STORE_FILE);
    try {
      ByteReader in = Frame.STORE.unwrap(disk.read(file, 0, MAX_SMALL_FILE_BYTES), file.toString());
      SealingKey master = readMasterKey(keyFile, disk);
      return new StoreKeys(in.int64(), master, master.unwrap(in.bytes(), file.toString()));
    } catch (FormatException e) {
      throw switch (e.reason()) {
        case WRONG_KEY ->
            new StoreException(
                Kind.WRONG_KEY,
                "the key in %s does not open the store %s; name the right one with --key-file"
                    .formatted(keyFile, path));
        case CORRUPT ->
            new StoreException(Kind.DAMAGED, e.getMessage() + "; restore it from a copy", e);
        case TOO_OLD, TOO_NEW -> e;
      };
    }
  }

  private static SealingKey readMasterKey(Path keyFile, Disk disk) throws IOException {
    try {
      return SealingKey.fromKeyFile(
          disk.read(keyFile, 0, MAX_SMALL_FILE_BYTES), "the key file " + keyFile);
    } catch (NoSuchFileException e) {
      throw new StoreException(
          Kind.WRONG_KEY,
          "the key file " + keyFile + " is missing; name the store's key with --key-file",
          e);
    } catch (FormatException e) {
      if (e.reason() != FormatException.Reason.CORRUPT) {
        throw e;
      }
      throw new StoreException(
          Kind.WRONG_KEY, e.getMessage() + "; name the store's key with --key-file", e);
    }
  }

  /** Never creates one: an empty catalog would make every container an orphan. */
  private static Catalog openCatalog(Path path, Environment env) throws IOException {
    DiskReserve reserve = new DiskReserve(path, env);
    // Opening a database writes.
    reserve.makeRoom();
    KeyValueStore map;
    try {
      map = env.maps().open(path.resolve(CATALOG), KeyValueStore.Role.CATALOG, false);
    } catch (IOException e) {
      Failures.requireDamage(e);
      throw new StoreException(Kind.DAMAGED, e.getMessage() + "; restore the store from a copy", e);
    }
    try {
      return new Catalog(map, reserve);
    } catch (IOException e) {
      map.close();
      throw e;
    }
  }

  @Override
  public void close() throws IOException {
    try (lock) {
      catalog.close();
      try {
        catalog.reserve().refill();
      } catch (IOException e) {
        // The work is done, and the next write tries again.
      }
    }
  }
}
