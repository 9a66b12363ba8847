package io.tiersift.engine.internal.store;

import static java.util.Objects.requireNonNull;

import io.tiersift.api.engine.StoreEvent;
import io.tiersift.engine.StoreException;
import io.tiersift.engine.StoreException.Kind;
import io.tiersift.engine.internal.env.Environment;
import io.tiersift.format.FormatException;
import io.tiersift.format.MasterKey;
import io.tiersift.io.disk.Disk;
import io.tiersift.objectstore.ObjectStore;
import java.io.Closeable;
import java.io.IOException;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.util.Arrays;

/** The file with the master key, and the old keys that are kept beside it. */
record KeyFiles(Path keyFile, Environment env) {
  static final int MAX_BYTES = 4096;

  /** Creates the key file if it is missing, and syncs it either way. */
  void ensureKey() throws IOException {
    Path directory = requireNonNull(keyFile.getParent());
    if (!env.disk().list(directory).contains(keyFile)) {
      env.disk().createDirectories(directory);
      // Stores may share a key file, and two may be creating it at once.
      write(keyFile, MasterKey.random(env.random()).toKeyFile(), false);
    }
    env.disk().syncDirectory(directory);
  }

  /**
   * Repairs the key file if one byte has changed, which the key's checksum is enough to find. The
   * store cannot keep a second copy of its key, since the user may move the first one away.
   */
  void mendOneByte() throws IOException {
    byte[] file;
    try {
      file = env.disk().read(keyFile, 0, MAX_BYTES);
    } catch (NoSuchFileException e) {
      return;
    }
    MasterKey mended = MasterKey.withOneByteMended(file).orElse(null);
    if (mended != null) {
      env.events().report(StoreEvent.Kind.DAMAGE_FOUND, "one byte of " + keyFile + " has changed");
      writeMaster(mended);
      env.events()
          .report(
              StoreEvent.Kind.MENDED,
              "one changed byte of " + keyFile + " was put right by its checksum");
    }
  }

  MasterKey readMaster() throws IOException {
    try {
      return MasterKey.fromKeyFile(
          env.disk().read(keyFile, 0, MAX_BYTES), "the key file " + keyFile);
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

  /**
   * Locks the key file for a rotation, or throws if another store has locked it. Stores may share a
   * key file, and of two that rotated it at once, one would lose its new key.
   */
  Closeable lockKeyFile() throws IOException {
    Path real = env.disk().resolveLinks(keyFile);
    Closeable lock = env.disk().tryLock(real.resolveSibling(real.getFileName() + ".lock"));
    if (lock == null) {
      throw new StoreException(Kind.BUSY, "another store is rotating the key in " + keyFile);
    }
    return lock;
  }

  /**
   * Writes the master key to the key file. If that is a symbolic link, it replaces the link's
   * target and not the link.
   */
  void writeMaster(MasterKey master) throws IOException {
    write(env.disk().resolveLinks(keyFile), master.toKeyFile(), true);
  }

  /**
   * Saves an old key beside the key file, and returns its path. Another store, or a copy of a
   * bucket, may still need it.
   */
  Path retire(MasterKey old) throws IOException {
    Path real = env.disk().resolveLinks(keyFile);
    for (int number = 1; ; number++) {
      Path retired = real.resolveSibling(real.getFileName() + ".retired-" + number);
      write(retired, old.toKeyFile(), false);
      if (Arrays.equals(env.disk().read(retired, 0, MAX_BYTES), old.toKeyFile())) {
        return retired;
      }
    }
  }

  /** Writes a small private file, atomically and durably. */
  void write(Path file, byte[] content, boolean replace) throws IOException {
    Disk disk = env.disk();
    String unique = Long.toHexString(env.random().nextLong());
    Path partial =
        file.resolveSibling(file.getFileName() + "." + unique + ObjectStore.Entry.LEFTOVER_SUFFIX);
    try {
      disk.write(partial, content, Disk.Access.OWNER);
      if (replace) {
        disk.rename(partial, file);
      } else {
        disk.renameIfAbsent(partial, file);
      }
    } finally {
      disk.delete(partial);
    }
    disk.syncDirectory(requireNonNull(file.getParent()));
  }
}
