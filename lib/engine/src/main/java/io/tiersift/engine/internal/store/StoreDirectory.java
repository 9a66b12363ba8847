package io.tiersift.engine.internal.store;

import static java.util.Objects.requireNonNull;

import io.tiersift.api.engine.StoreEvent;
import io.tiersift.engine.Store;
import io.tiersift.engine.StoreException;
import io.tiersift.engine.StoreException.Kind;
import io.tiersift.engine.internal.catalog.Catalog;
import io.tiersift.engine.internal.catalog.DerivedRecords;
import io.tiersift.engine.internal.catalog.log.LoggedMap;
import io.tiersift.engine.internal.chunks.domain.Domain;
import io.tiersift.engine.internal.env.DiskReserve;
import io.tiersift.engine.internal.env.Environment;
import io.tiersift.engine.internal.env.Failures;
import io.tiersift.engine.internal.env.KeyValueStore;
import io.tiersift.engine.internal.tiering.journal.StoreKeys;
import io.tiersift.format.MasterKey;
import io.tiersift.format.RegionSealer;
import io.tiersift.format.SealingKey;
import io.tiersift.io.disk.Disk;
import io.tiersift.io.disk.DiskErrors;
import io.tiersift.io.task.IoRunnable;
import io.tiersift.objectstore.ObjectStore;
import java.io.Closeable;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** A store's directory while this process has it open: its lock, its keys and its catalog. */
record StoreDirectory(
    Path path, Closeable lock, StoreFile storeFile, StoreKeys keys, Catalog catalog)
    implements Closeable {

  private static final String LOCK_FILE = "lock";
  private static final String KEY_FILE = "key";
  private static final String CATALOG = "catalog";

  private static final String LOG = "log";
  private static final String RECOVERY_MARKER = "recovering";

  static KeyFiles keyFilesOf(Path directory, @Nullable Path keyFile, Environment env) {
    return new KeyFiles(
        (keyFile == null ? directory.resolve(KEY_FILE) : keyFile).toAbsolutePath(), env);
  }

  static StoreDirectory open(
      Path directory, @Nullable Path keyFile, boolean mayCreate, Environment env)
      throws IOException {
    Path path = directory.toAbsolutePath();
    KeyFiles files = keyFilesOf(path, keyFile, env);
    StoreFile storeFile = new StoreFile(path, files, env);
    Disk disk = env.disk();
    requireNoRecovery(path, disk);
    if (!storeFile.exists()) {
      requireCreatable(path, files.keyFile(), mayCreate, disk);
      disk.createDirectories(path);
    }
    Closeable lock = lock(path, disk);
    try {
      requireNoRecovery(path, disk);
      if (!storeFile.exists()) {
        create(storeFile, env);
      }
      // Its creator may have died between the last rename and the sync.
      disk.syncDirectory(path);
      if (files.keyFile().equals(path.resolve(KEY_FILE))) {
        // A key file elsewhere is the user's own, and may be shared or read-only.
        files.mendOneByte();
      }
      StoreFile.Content content = storeFile.read();
      return new StoreDirectory(
          path, lock, storeFile, content.keys(), openCatalog(storeFile, content, env));
    } catch (IOException | RuntimeException e) {
      lock.close();
      throw e;
    }
  }

  private static Closeable lock(Path path, Disk disk) throws IOException {
    Closeable lock = disk.tryLock(path.resolve(LOCK_FILE));
    if (lock == null) {
      throw new StoreException(
          Kind.BUSY,
          "the store "
              + path
              + " is in use by another process; wait for that, or if it is serving, use --server");
    }
    return lock;
  }

  static Path catalogIn(Path path) {
    return path.resolve(CATALOG);
  }

  /** Whether a directory has a store, or what is left of one, and not just half a recovery. */
  static boolean hasStore(StoreFile storeFile) throws IOException {
    Path path = storeFile.directory();
    Disk disk = storeFile.env().disk();
    return !isBeingRecovered(path, disk)
        && (storeFile.exists() || disk.isDirectory(path.resolve(Store.ACTIVE_TIER)));
  }

  private static boolean isBeingRecovered(Path path, Disk disk) throws IOException {
    return disk.list(path).contains(path.resolve(RECOVERY_MARKER));
  }

  private static void requireNoRecovery(Path path, Disk disk) throws IOException {
    if (isBeingRecovered(path, disk)) {
      throw new StoreException(
          Kind.BUSY,
          "the recovery into " + path + " has not finished; wait for it, or run recover again");
    }
  }

  /**
   * Locks and marks an empty directory for a recovery from a replica, and returns the lock. Of what
   * an earlier recovery has left, it keeps only the containers.
   */
  static Closeable beginRecovery(StoreFile storeFile) throws IOException {
    Path path = storeFile.directory();
    Disk disk = storeFile.env().disk();
    requireRecoverable(storeFile);
    disk.createDirectories(path);
    Closeable lock = lock(path, disk);
    try {
      requireRecoverable(storeFile);
      disk.openForAppend(path.resolve(RECOVERY_MARKER)).close();
      disk.syncDirectory(path);
      LoggedMap.erase(placesIn(path), storeFile.env());
      return lock;
    } catch (IOException | RuntimeException e) {
      lock.close();
      throw e;
    }
  }

  private static void requireRecoverable(StoreFile storeFile) throws IOException {
    Path path = storeFile.directory();
    Disk disk = storeFile.env().disk();
    if (hasStore(storeFile)) {
      throw new StoreException(
          Kind.CONFLICT,
          path
              + " already has a store, and a replica can only be recovered into a new, empty directory; name one with --store");
    }
    if (!isBeingRecovered(path, disk)) {
      requireCreatable(path, storeFile.keyFiles().keyFile(), true, disk);
    }
  }

  static void endRecovery(StoreFile storeFile) throws IOException {
    Disk disk = storeFile.env().disk();
    disk.delete(storeFile.directory().resolve(RECOVERY_MARKER));
    disk.syncDirectory(storeFile.directory());
  }

  /** Deletes a scratch store that is not open, if it is there. */
  static void erase(Path path, Environment env) throws IOException {
    List<Path> domains = new ArrayList<>(env.disk().list(path.resolve("units")));
    domains.add(path.resolve(Store.ACTIVE_TIER));
    for (Path domain : domains) {
      env.maps().destroy(Domain.indexIn(domain));
    }
    env.maps().destroy(catalogIn(path));
    env.disk().deleteTree(path);
  }

  private static LoggedMap.Places placesIn(Path path) {
    return new LoggedMap.Places(
        path.resolve(CATALOG), path.resolve(LOG), path.resolve(Store.ACTIVE_TIER));
  }

  private static void requireCreatable(Path path, Path key, boolean mayCreate, Disk disk)
      throws IOException {
    List<Path> others = new ArrayList<>(disk.list(path));
    if ((others.contains(path.resolve(CATALOG)) || others.contains(path.resolve(LOG)))
        && others.contains(path.resolve(Store.ACTIVE_TIER))) {
      throw new StoreException(
          Kind.DAMAGED,
          "the store "
              + path
              + " has lost its file '"
              + StoreFile.NAME
              + "'; restore it from a copy");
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

  /**
   * Creates the key, the catalog and the store file of a new store. The store file comes last, so a
   * directory without one has never held an object.
   */
  private static void create(StoreFile storeFile, Environment env) throws IOException {
    Path path = storeFile.directory();
    KeyFiles files = storeFile.keyFiles();
    files.ensureKey();
    MasterKey master = files.readMaster();
    env.disk().syncDirectory(requireNonNull(path.getParent()));
    env.maps().open(path.resolve(CATALOG), KeyValueStore.Role.CATALOG, true).close();
    env.disk().syncDirectory(path);
    storeFile.write(
        new StoreKeys(env.random().nextLong(), master, SealingKey.random(env.random())));
  }

  static Catalog openCatalog(StoreFile storeFile, StoreFile.Content content, Environment env)
      throws IOException {
    Path path = storeFile.directory();
    DiskReserve reserve = new DiskReserve(path, env);
    IoRunnable beforeFirstWrite = () -> {};
    if (content.formatVersion() > 1) {
      mendIfPossible(storeFile, content.keys().master());
    } else if (!Upgrade.run(storeFile, content.keys(), path.resolve(CATALOG), reserve)) {
      beforeFirstWrite = () -> Upgrade.commit(storeFile, content.keys());
    }
    LoggedMap map =
        LoggedMap.open(
            placesIn(path),
            new RegionSealer(content.keys().activeTier()),
            beforeFirstWrite,
            reserve,
            env);
    try {
      Catalog catalog = new Catalog(map, reserve, env);
      buildIfPossible(catalog.derivedRecords(), env);
      return catalog;
    } catch (IOException e) {
      map.close();
      throw e;
    }
  }

  /**
   * Builds the records that are missing, and only reports a failure to do so. The store works
   * without them, by scanning.
   */
  private static void buildIfPossible(DerivedRecords records, Environment env) throws IOException {
    try {
      records.buildIfMissing();
    } catch (IOException e) {
      Failures.rethrowIfStopped(e);
      env.events()
          .report(
              StoreEvent.Kind.WRITE_FAILED,
              "the catalog's index by tier was not built: " + DiskErrors.describe(e));
    }
  }

  /**
   * Restores a damaged copy of the store file, and only reports a failure to do so. One whole copy
   * is enough to go on with, as on a full disk.
   */
  private static void mendIfPossible(StoreFile storeFile, MasterKey master) {
    try {
      var _ = storeFile.mend(master);
    } catch (IOException e) {
      storeFile
          .env()
          .events()
          .report(
              StoreEvent.Kind.WRITE_FAILED,
              "the store file has only one whole copy: " + DiskErrors.describe(e));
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
        storeFile
            .env()
            .events()
            .report(
                StoreEvent.Kind.WRITE_FAILED,
                "the disk's reserve was not refilled: " + DiskErrors.describe(e));
      }
    }
  }
}
