package io.tiersift.engine.internal.catalog.log;

import io.tiersift.io.disk.Disk;
import java.io.IOException;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HexFormat;
import java.util.List;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * An empty file whose name has the position of the last transaction that was acknowledged. It lies
 * beside the containers, and tells a catalog that is whole from one that has lost its end, or was
 * put back from an old copy.
 *
 * <p>It is renamed once both copies are durable, and is not synced. So it may be behind after a
 * power failure, but is never ahead. Because the position is in the file's name, it survives an old
 * copy being written over the store.
 */
final class CommitMark {
  private static final String PREFIX = "committed-";
  private static final Pattern NAME = Pattern.compile(PREFIX + "([0-9]{1,18})-([0-9a-f]{16})");

  private final Path directory;
  private final Disk disk;
  private final List<Path> files = new ArrayList<>();
  private volatile LogPosition position = LogPosition.NONE;

  CommitMark(Path directory, Disk disk) throws IOException {
    this.directory = directory;
    this.disk = disk;
    load();
  }

  private void load() throws IOException {
    files.clear();
    for (Path file : disk.list(directory)) {
      Matcher name = NAME.matcher(file.getFileName().toString());
      if (name.matches()) {
        files.add(file);
        LogPosition found =
            new LogPosition(
                Long.parseLong(name.group(1)), HexFormat.fromHexDigitsToLong(name.group(2)));
        position = found.isAfter(position) ? found : position;
      }
    }
  }

  LogPosition position() {
    return position;
  }

  /**
   * Renames the mark to a durable position, unless it is already that far. Only one thread at a
   * time may call this.
   */
  void advanceTo(LogPosition durable) throws IOException {
    if (durable.isAfter(position)) {
      Path next =
          directory.resolve(
              PREFIX + durable.sequence() + "-" + HexFormat.of().toHexDigits(durable.token()));
      try {
        moveTo(next);
      } catch (NoSuchFileException e) {
        load();
        moveTo(next);
      }
      position = durable;
    }
  }

  void delete() throws IOException {
    for (Path file : files) {
      disk.delete(file);
      disk.syncDirectory(directory);
    }
  }

  private void moveTo(Path next) throws IOException {
    if (files.isEmpty()) {
      disk.createDirectories(directory);
      disk.openForAppend(next).close();
    } else {
      disk.rename(files.getLast(), next);
      files.removeLast();
    }
    files.addFirst(next);
    while (files.size() > 1) {
      Path stale = files.removeLast();
      if (!stale.equals(next)) {
        disk.delete(stale);
      }
    }
  }
}
