package io.tiersift.files.backup;

import io.tiersift.files.posix.FileError;
import io.tiersift.files.posix.FileHandle;
import io.tiersift.files.posix.FileLocation;
import io.tiersift.files.posix.FileType;
import io.tiersift.files.posix.Name;
import io.tiersift.files.posix.Status;
import io.tiersift.files.tar.Block;
import io.tiersift.files.tar.Entry;
import io.tiersift.files.tar.Headers;
import io.tiersift.files.tar.Member;
import io.tiersift.files.tar.SparseMap;
import io.tiersift.files.work.Warnings;
import java.io.IOException;
import java.time.Instant;
import java.time.InstantSource;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.concurrent.atomic.LongAdder;
import org.jspecify.annotations.Nullable;

/** Turns files into tar entries. Any thread may call it. */
final class EntryPacker {
  // In a sparse file with more extents than this, the rest of the file counts as data.
  private static final int MAX_EXTENTS = SparseMap.MAX_EXTENTS / 4;
  private static final ThreadLocal<byte[]> BUFFER =
      ThreadLocal.withInitial(() -> new byte[256 << 10]);

  private final Warnings warnings;
  private final InstantSource clock;
  private final LongAdder readFiles = new LongAdder();
  private volatile boolean hasFalseStamp;

  EntryPacker(Warnings warnings, InstantSource clock) {
    this.warnings = warnings;
    this.clock = clock;
  }

  long readFiles() {
    return readFiles.sum();
  }

  /**
   * Whether some file was read only in part, yet has a change stamp that still matches. The next
   * backup would take that entry for the whole file, so it must not build on this backup.
   */
  boolean hasFalseStamp() {
    return hasFalseStamp;
  }

  /**
   * Writes a file's entry, reusing the content of {@code unchanged} if that is given. Returns the
   * status of the file as packed, which may be newer than what the walk found, or null if the file
   * was left out.
   */
  @Nullable Status pack(WalkedFile found, @Nullable Member unchanged, EntrySink out)
      throws IOException {
    try {
      Status status = found.status();
      if (unchanged != null) {
        // A change of attributes would have changed the stamp.
        Entry stored = unchanged.entry();
        out.begin(
            Headers.of(
                entry(found.name(), status, Name.ROOT, stored.attributes(), stored.comment()),
                unchanged.contentBytes(),
                unchanged.startsWithMap()));
        out.reuse(unchanged);
      } else if (status.kind() == FileType.FILE) {
        try (FileHandle file = found.place().openToRead()) {
          return packFile(found.name(), file, out);
        }
      } else {
        Name target = status.kind() == FileType.SYMLINK ? found.place().linkTarget() : Name.ROOT;
        out.begin(
            Headers.of(
                entry(
                    found.name(),
                    status,
                    target,
                    attributes(found.name(), found.place()).orElseGet(TreeMap::new),
                    ""),
                0,
                false));
      }
      return status;
    } catch (FileError e) {
      warnings.add(found.name(), "left out: " + e.getMessage());
      return null;
    }
  }

  static void packHardLink(WalkedFile found, Name first, EntrySink out) throws IOException {
    out.begin(
        Headers.of(
            entry(found.name(), found.status(), first, new TreeMap<>(), "").asHardLinkTo(first),
            0,
            false));
  }

  /**
   * Writes the headers and content of a regular file. Throws a {@link FileError} only before it has
   * begun the entry.
   */
  private Status packFile(Name name, FileHandle file, EntrySink out) throws IOException {
    Instant now = clock.instant();
    Status before = file.self().status();
    if (before.kind() != FileType.FILE) {
      throw new FileError(FileError.Code.INVALID, "it is no longer a file");
    }
    Optional<SortedMap<Name, Name>> attributes = attributes(name, file.self());
    Entry entry =
        entry(
            name,
            before,
            Name.ROOT,
            attributes.orElseGet(TreeMap::new),
            attributes.isPresent() ? ChangeStamp.of(before, now) : "");
    SparseMap map = mapOf(file, before);
    boolean sparse = map.dataBytes() < before.size();
    byte[] mapBytes = sparse ? map.encode(before.size()) : new byte[0];
    long contentBytes = mapBytes.length + map.dataBytes();

    out.begin(Headers.of(entry, contentBytes, sparse));
    out.write(mapBytes, 0, mapBytes.length);
    long copied = copy(name, file, map, out);
    writeZeros(Block.padded(contentBytes) - mapBytes.length - copied, out);
    readFiles.increment();

    boolean looksUnchanged = looksUnchanged(file, before);
    if (copied < map.dataBytes()) {
      warnings.add(
          name,
          "its last %d bytes could not be read, and are stored as zeros"
              .formatted(map.dataBytes() - copied));
      if (looksUnchanged) {
        hasFalseStamp = true;
      }
    } else if (!looksUnchanged) {
      warnings.add(name, "it changed while it was read");
    }
    return before;
  }

  private static boolean looksUnchanged(FileHandle file, Status before) {
    try {
      return file.self().status().isSameAs(before);
    } catch (FileError e) {
      return true;
    }
  }

  /**
   * Copies a file's data extents to the output. Returns how many bytes it read before the file
   * ended or failed.
   */
  private long copy(Name name, FileHandle file, SparseMap map, EntrySink out) throws IOException {
    byte[] buffer = BUFFER.get();
    long copied = 0;
    try {
      for (SparseMap.Extent extent : map.extents()) {
        for (long done = 0; done < extent.length(); ) {
          int count =
              file.read(
                  extent.offset() + done,
                  buffer,
                  0,
                  (int) Math.min(buffer.length, extent.length() - done));
          if (count == 0) {
            return copied;
          }
          out.write(buffer, 0, count);
          done += count;
          copied += count;
        }
      }
    } catch (FileError e) {
      warnings.add(name, e.getMessage());
    }
    return copied;
  }

  private static void writeZeros(long count, EntrySink out) throws IOException {
    byte[] buffer = BUFFER.get();
    Arrays.fill(buffer, 0, (int) Math.min(count, buffer.length), (byte) 0);
    for (long left = count; left > 0; left -= buffer.length) {
      out.write(buffer, 0, (int) Math.min(left, buffer.length));
    }
  }

  private static SparseMap mapOf(FileHandle file, Status status) {
    SparseMap whole = new SparseMap(List.of(new SparseMap.Extent(0, status.size())));
    if (status.allocatedBytes() >= status.size()) {
      return whole;
    }
    List<SparseMap.Extent> extents = new ArrayList<>();
    try {
      for (long from = file.nextData(0), to; from < status.size(); from = file.nextData(to)) {
        to =
            extents.size() == MAX_EXTENTS
                ? status.size()
                : Math.min(status.size(), file.nextHole(from));
        // GNU tar reads each extent in whole blocks.
        if (to <= from
            || from % Block.BYTES != 0
            || (to < status.size() && to % Block.BYTES != 0)) {
          return whole;
        }
        extents.add(new SparseMap.Extent(from, to - from));
      }
      return new SparseMap(extents);
    } catch (FileError e) {
      return whole;
    }
  }

  private Optional<SortedMap<Name, Name>> attributes(Name name, FileLocation place) {
    try {
      SortedMap<Name, Name> attributes = place.attributes();
      if (attributes.values().stream().mapToLong(value -> value.bytes().length()).sum()
          > Headers.MAX_ATTRIBUTE_BYTES) {
        throw new FileError(FileError.Code.TOO_LONG, "they have more than 1 MiB");
      }
      return Optional.of(attributes);
    } catch (FileError e) {
      warnings.add(name, "its extended attributes were left out: " + e.getMessage());
      return Optional.empty();
    }
  }

  private static Entry entry(
      Name name, Status status, Name target, SortedMap<Name, Name> attributes, String stamp) {
    return new Entry(
        name,
        status.kind(),
        status.mode(),
        status.uid(),
        status.gid(),
        status.modified(),
        status.kind() == FileType.FILE ? status.size() : 0,
        target,
        status.device(),
        attributes,
        stamp);
  }
}
