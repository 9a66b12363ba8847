package io.tiersift.engine.internal.store;

import static java.util.Objects.requireNonNull;

import io.tiersift.cloud.ObjectStore;
import io.tiersift.cloud.directory.Disk;
import io.tiersift.engine.StoreException;
import io.tiersift.engine.StoreException.Kind;
import io.tiersift.engine.internal.env.Environment;
import io.tiersift.engine.server.StoreEvent;
import io.tiersift.format.FormatException;
import io.tiersift.format.MasterKey;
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
   * Undoes one changed byte, which the key's checksum is enough to find. The store cannot keep a
   * second copy of its key, since the user may move the first one away.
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

  /** Stores may share a key file. Of two that rotated it at once, one would lose its new key. */
  Closeable lockKeyFile() throws IOException {
    Path real = env.disk().resolveLinks(keyFile);
    Closeable lock = env.disk().tryLock(real.resolveSibling(real.getFileName() + ".lock"));
    if (lock == null) {
      throw new StoreException(Kind.BUSY, "another store is rotating the key in " + keyFile);
    }
    return lock;
  }

  /** Replaces the file that a link points to, and not the link. */
  void writeMaster(MasterKey master) throws IOException {
    write(env.disk().resolveLinks(keyFile), master.toKeyFile(), true);
  }

  /** Keeps a key beside the key file. Another store, or a copy of a bucket, may still need it. */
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
