package io.tiersift.engine.internal.store;

import io.tiersift.api.engine.StoreEvent;
import io.tiersift.engine.Store;
import io.tiersift.engine.StoreException;
import io.tiersift.engine.internal.chunks.container.ContainerStore;
import io.tiersift.engine.internal.env.DiskReserve;
import io.tiersift.engine.internal.env.Environment;
import io.tiersift.engine.internal.env.Failures;
import io.tiersift.engine.internal.env.KeyValueStore;
import io.tiersift.engine.internal.tiering.journal.StoreKeys;
import io.tiersift.format.ContainerId;
import io.tiersift.format.ContainerKind;
import io.tiersift.io.disk.DiskErrors;
import io.tiersift.objectstore.ObjectStore;
import io.tiersift.objectstore.directory.DirectoryObjectStore;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;

/**
 * Brings a store of format version 1 to version 2. It rewrites no container.
 *
 * <p>Until the new store file is written, the old release ignores all that the upgrade has written,
 * and can still open the store. From then on the store is one of version 2 whose log has yet to be
 * written, and every opening does that. So a crash at any step leaves a store that opens.
 */
final class Upgrade {
  /**
   * The most that the upgrade copies to spares, since more would hold up the start for long. A
   * scrub or a check copies the rest.
   */
  private static final long MAX_COPIED_BYTES = 1 << 30;

  private Upgrade() {}

  /**
   * Upgrades the store, or returns false if the disk has no room for that. The store can then be
   * read, and {@link #commit} must come before any write.
   */
  static boolean run(StoreFile storeFile, StoreKeys keys, Path catalog, DiskReserve reserve)
      throws IOException {
    Environment env = storeFile.env();
    requireSound(catalog, env);
    copyMetadata(storeFile.directory().resolve(Store.ACTIVE_TIER), reserve, env);
    reserve.makeRoom();
    try {
      commit(storeFile, keys);
      return true;
    } catch (IOException e) {
      if (Failures.kindOf(e) != StoreException.Kind.FULL) {
        throw e;
      }
      return false;
    }
  }

  static void commit(StoreFile storeFile, StoreKeys keys) throws IOException {
    storeFile.write(keys);
    storeFile
        .env()
        .events()
        .report(
            StoreEvent.Kind.UPGRADED,
            "the store " + storeFile.directory() + " was upgraded to format version 2");
  }

  /**
   * Throws if the catalog is damaged. Version 1 has no second copy, so a damaged catalog is left as
   * it is, for the user to restore.
   */
  private static void requireSound(Path catalog, Environment env) throws IOException {
    try (KeyValueStore map = env.maps().openReadOnly(catalog, KeyValueStore.Role.CATALOG)) {
      map.verify();
    } catch (IOException e) {
      Failures.rethrowUnlessDamage(e);
      throw new StoreException(
          StoreException.Kind.DAMAGED, e.getMessage() + "; restore the store from a copy", e);
    }
  }

  /** Gives tables and trees their spare copies, as far as the limit and the disk allow. */
  private static void copyMetadata(Path active, DiskReserve reserve, Environment env)
      throws IOException {
    ObjectStore home = new DirectoryObjectStore(env.disk(), active);
    ObjectStore spares = ContainerStore.sparesIn(home);
    try {
      env.disk().createDirectories(active);
      List<ObjectStore.Entry> files = new ArrayList<>();
      home.list(ContainerKind.METADATA.prefix(), files::add);
      home.list(ContainerKind.TREE.prefix(), files::add);
      files.removeIf(file -> file.sizeBytes() == 0 || ContainerId.fromKey(file.key()).isEmpty());
      long left = MAX_COPIED_BYTES;
      for (int i = 0; i < files.size() && left >= files.get(i).sizeBytes(); i++) {
        ObjectStore.Entry file = files.get(i);
        left -= file.sizeBytes();
        reserve.admitData(file.sizeBytes());
        spares.create(file.key(), home.read(file.key(), 0, (int) file.sizeBytes()));
      }
    } catch (IOException e) {
      if (Failures.kindOf(e) != StoreException.Kind.FULL) {
        env.events()
            .report(
                StoreEvent.Kind.WRITE_FAILED,
                "not all metadata got a spare copy: " + DiskErrors.describe(e));
      }
    }
  }
}
