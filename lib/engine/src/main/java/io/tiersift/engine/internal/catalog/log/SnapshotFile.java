package io.tiersift.engine.internal.catalog.log;

import io.tiersift.engine.internal.env.Changes;
import io.tiersift.engine.internal.env.DiskReserve;
import io.tiersift.engine.internal.env.KeyValueStore;
import io.tiersift.io.disk.Disk;
import java.io.IOException;
import java.nio.file.Path;

/** Writes the whole catalog into one file of the log. */
final class SnapshotFile {
  private SnapshotFile() {}

  /**
   * Writes a partial file, syncs it and reads it back. The caller renames it.
   *
   * @param state a cursor over the database as it was at {@code position}
   */
  static void write(
      Path partial,
      KeyValueStore.Cursor state,
      LogPosition position,
      LogFiles files,
      DiskReserve reserve)
      throws IOException {
    Disk disk = files.env().disk();
    disk.delete(partial);
    try (Disk.Appender out = disk.openForAppend(partial)) {
      state.seek(new byte[0], Database.LEAST_CONTENT_KEY);
      boolean hasMore = state.next();
      int part = 0;
      do {
        Changes entries = new Changes();
        for (; hasMore && entries.sizeBytes() < files.segmentBytes(); hasMore = state.next()) {
          entries.put(state.key(), state.value());
        }
        byte[] sealed =
            files.seal(
                new LogRecord(LogRecord.Type.SNAPSHOT, position, 0, part++, !hasMore, entries));
        reserve.admitBookkeeping(sealed.length);
        out.append(sealed);
      } while (hasMore);
      out.sync();
    }
    RecordReader written = files.read(partial);
    LogRecord last = written.last();
    if (last == null || !last.isLastPart() || written.hasSkipped()) {
      throw new IOException(partial + " reads back changed");
    }
  }
}
