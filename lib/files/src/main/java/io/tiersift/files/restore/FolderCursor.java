package io.tiersift.files.restore;

import io.tiersift.files.posix.FileError;
import io.tiersift.files.posix.FileHandle;
import io.tiersift.files.posix.FileLocation;
import io.tiersift.files.posix.Name;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.List;

/**
 * Opens folders below the destination without following links. It keeps each folder on the path to
 * the last one open, for the next call. For one thread.
 */
final class FolderCursor implements AutoCloseable {
  private static final int MAX_DEPTH = 1024;

  private record Level(Name name, FileHandle handle) {}

  private final Level root;
  private final Deque<Level> levels = new ArrayDeque<>();

  FolderCursor(FileHandle destination) {
    root = new Level(Name.ROOT, destination);
  }

  /**
   * Returns the location of a path, and creates any missing folders above it. The location is valid
   * until the next call.
   */
  FileLocation placeOf(Name name) throws FileError {
    if (name.isRoot()) {
      throw new FileError(FileError.Code.IS_A_DIRECTORY, "it would replace the destination");
    }
    requireInside(name);
    return folder(name.parent()).child(name.last());
  }

  FileHandle folder(Name name) throws FileError {
    requireInside(name);
    while (!name.isWithin(top().name())) {
      levels.pop().handle().close();
    }
    if (!name.equals(top().name())) {
      List<Name> parts = name.parts();
      if (parts.size() > MAX_DEPTH) {
        throw new FileError(
            FileError.Code.TOO_LONG, "it lies more than " + MAX_DEPTH + " folders deep");
      }
      for (Name part : parts.subList(levels.size(), parts.size())) {
        levels.push(new Level(top().name().child(part), enter(top().handle().child(part))));
      }
    }
    return top().handle();
  }

  private static void requireInside(Name name) throws FileError {
    if (name.climbs()) {
      throw new FileError(FileError.Code.INVALID, "a path with .. could leave the destination");
    }
  }

  private Level top() {
    return levels.isEmpty() ? root : levels.element();
  }

  private static FileHandle enter(FileLocation place) throws FileError {
    try {
      return place.openFolder();
    } catch (FileError e) {
      if (e.is(FileError.Code.NOT_A_DIRECTORY) || e.is(FileError.Code.IS_A_LINK)) {
        throw new FileError(
            FileError.Code.NOT_A_DIRECTORY,
            place.name() + " is a link or a file, and not a folder");
      } else if (!e.is(FileError.Code.MISSING)) {
        throw e;
      }
    }
    try {
      place.createFolder(0777);
    } catch (FileError e) {
      if (!e.is(FileError.Code.EXISTS)) {
        throw e;
      }
    }
    return place.openFolder();
  }

  /** Closes the folders that it has opened. It can be used again afterwards. */
  @Override
  public void close() {
    while (!levels.isEmpty()) {
      levels.pop().handle().close();
    }
  }
}
