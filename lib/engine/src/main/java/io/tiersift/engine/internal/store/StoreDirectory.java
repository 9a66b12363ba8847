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
import io.tiersift.engine.internal.journal.StoreKeys;
import io.tiersift.engine.internal.kv.KeyValueStore;
import io.tiersift.engine.internal.task.Failures;
import io.tiersift.format.MasterKey;
import io.tiersift.format.SealingKey;
import java.io.Closeable;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** A store's directory while this process has it: locked, unlocked by the key, its catalog open. */
record StoreDirectory(Path path, Closeable lock, KeyFiles files, StoreKeys keys, Catalog catalog)
    implements Closeable {
  // Written last when a store is created, so a directory without it has never held an object.
  private static final String STORE_FILE = "store";
  private static final String LOCK_FILE = "lock";
  private static final String KEY_FILE = "key";
  private static final String CATALOG = "catalog";

  static KeyFiles filesOf(Path directory, @Nullable Path keyFile, Environment env) {
    Path path = directory.toAbsolutePath();
    return new KeyFiles(
        path.resolve(STORE_FILE),
        keyFile == null ? path.resolve(KEY_FILE) : keyFile.toAbsolutePath(),
        env);
  }

  static StoreDirectory open(
      Path directory, @Nullable Path keyFile, boolean mayCreate, Environment env)
      throws IOException {
    Path path = directory.toAbsolutePath();
    KeyFiles files = filesOf(path, keyFile, env);
    Disk disk = env.disk();
    if (!exists(path, disk)) {
      requireCreatable(path, files.keyFile(), mayCreate, disk);
      disk.createDirectories(path);
    }
    Closeable lock = disk.tryLock(path.resolve(LOCK_FILE));
    if (lock == null) {
      throw new StoreException(
          Kind.BUSY,
          "the store "
              + path
              + " is in use by another process; wait for that, or if it is serving, use --server");
    }
    try {
      if (!exists(path, disk)) {
        create(path, files, env);
      }
      // Its creator may have died between the last rename and the sync.
      disk.syncDirectory(path);
      StoreKeys keys = files.read();
      return new StoreDirectory(path, lock, files, keys, openCatalog(path, env));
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

  private static void create(Path path, KeyFiles files, Environment env) throws IOException {
    files.ensureKey();
    MasterKey master = files.readMaster();
    env.disk().syncDirectory(requireNonNull(path.getParent()));
    env.maps().open(path.resolve(CATALOG), KeyValueStore.Role.CATALOG, true).close();
    env.disk().syncDirectory(path);
    files.writeStoreFile(
        new StoreKeys(env.random().nextLong(), master, SealingKey.random(env.random())));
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
