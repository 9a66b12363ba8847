package io.tiersift.io.disk;

import java.io.Closeable;
import java.io.IOException;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * The file operations that Tiersift needs. A change to a directory (a new file or subdirectory, a
 * rename, a deletion) may be undone by a crash until {@link #syncDirectory} has returned.
 */
public interface Disk {
  /** Who may read a new file. */
  enum Access {
    OWNER,
    /** Everyone whom the umask allows. */
    DEFAULT
  }

  /** A file that is open for adding to its end. An interrupt does not close it. */
  interface Appender extends Closeable {
    /**
     * Adds bytes to the end of the file. After a failure, the file may end with a part of these
     * bytes.
     */
    void append(byte[] bytes) throws IOException;

    /** Makes the file's content durable. Another thread may be appending meanwhile. */
    void sync() throws IOException;
  }

  /** Opens a file for appending, and creates it if it is missing. */
  Appender openForAppend(Path file) throws IOException;

  /** Creates a file, and syncs its content. */
  void write(Path file, byte[] content, Access access) throws IOException;

  /** Reads a range, or as much of it as the file has. */
  byte[] read(Path file, long offset, int length) throws IOException;

  /** Returns a file's size in bytes. Throws {@link NoSuchFileException} for a missing file. */
  long size(Path file) throws IOException;

  /**
   * Whether a path is a directory. It returns false only if the path is missing or is another kind
   * of file, and throws if it cannot tell.
   */
  boolean isDirectory(Path path) throws IOException;

  /** Returns the absolute path without symbolic links. Its last parts need not exist. */
  Path resolveLinks(Path path) throws IOException;

  /** The children of a directory, sorted; none if it is missing. */
  List<Path> list(Path directory) throws IOException;

  /** Creates a directory in an existing one, unless it is there. */
  void createDirectory(Path directory) throws IOException;

  /** Renames a file atomically, replacing any at the target. */
  void rename(Path from, Path to) throws IOException;

  /** Gives a file a new name unless that is taken. The old name may remain. */
  void renameIfAbsent(Path from, Path to) throws IOException;

  /** Deletes a file, if it is there. */
  void delete(Path file) throws IOException;

  void syncDirectory(Path directory) throws IOException;

  /** How many more bytes this process could write under a directory. */
  long usableBytes(Path directory) throws IOException;

  /** Locks a file against all other holders, or returns null. A lock dies with its process. */
  @Nullable Closeable tryLock(Path file) throws IOException;

  /** Deletes a file, or a directory with all that is in it, if it is there. */
  default void deleteTree(Path path) throws IOException {
    if (isDirectory(path)) {
      for (Path child : list(path)) {
        deleteTree(child);
      }
    }
    delete(path);
  }

  /** Creates a directory and its missing ancestors, durably. */
  default void createDirectories(Path directory) throws IOException {
    Path parent = directory.toAbsolutePath().getParent();
    if (parent != null && !isDirectory(directory)) {
      createDirectories(parent);
      createDirectory(directory);
      syncDirectory(parent);
    }
  }
}
