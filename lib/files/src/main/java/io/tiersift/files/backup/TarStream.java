package io.tiersift.files.backup;

import static java.util.Objects.requireNonNull;

import io.tiersift.api.engine.ReusingWriter;
import io.tiersift.api.engine.Revision;
import io.tiersift.engine.Progress;
import io.tiersift.engine.PutReport;
import io.tiersift.files.posix.FileType;
import io.tiersift.files.posix.Name;
import io.tiersift.files.posix.Status;
import io.tiersift.files.tar.Landmarks;
import io.tiersift.files.tar.Member;
import java.io.IOException;
import java.util.HashMap;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * Writes a backup's tar file into the store, and keeps track of its hard links and landmarks. For
 * one thread.
 */
final class TarStream implements EntrySink {
  private record Linked(Name first, Status packed, int namesLeft) {}

  private final ReusingWriter writer;
  private final @Nullable Revision base;
  private final Progress progress;
  private final Landmarks landmarks = new Landmarks();
  private final Map<Status.Id, Linked> linked = new HashMap<>();
  private long position;
  private long entries;
  private long reusedFiles;

  TarStream(ReusingWriter writer, @Nullable Revision base, Progress progress) {
    this.writer = writer;
    this.base = base;
    this.progress = progress;
  }

  long entries() {
    return entries;
  }

  long reusedFiles() {
    return reusedFiles;
  }

  static boolean hasOtherNames(Status status) {
    return status.links() > 1 && status.kind() != FileType.DIRECTORY;
  }

  /**
   * Packs a file on the calling thread, or writes a hard link if it was already packed under
   * another name.
   */
  void add(WalkedFile found, @Nullable Member unchanged, EntryPacker packer) throws IOException {
    Status status = found.status();
    Linked earlier = hasOtherNames(status) ? linked.remove(status.id()) : null;
    // The inode may have been rewritten, or given to another file, since its first name was packed.
    if (earlier != null && earlier.packed().isSameAs(status)) {
      EntryPacker.packHardLink(found, earlier.first(), this);
      if (earlier.namesLeft() > 1) {
        linked.put(status.id(), new Linked(earlier.first(), status, earlier.namesLeft() - 1));
      }
      return;
    }
    Status packed = packer.pack(found, unchanged, this);
    if (packed != null && hasOtherNames(packed)) {
      linked.put(packed.id(), new Linked(found.name(), packed, packed.links() - 1));
    }
  }

  @Override
  public void begin(byte[] headers) throws IOException {
    landmarks.add(position);
    entries++;
    write(headers, 0, headers.length);
  }

  @Override
  public void write(byte[] bytes, int offset, int length) throws IOException {
    writer.write(bytes, offset, length);
    position += length;
    progress.update("put", position, 0);
  }

  @Override
  public void reuse(Member stored) throws IOException {
    long length = stored.end() - stored.contentOffset();
    writer.reuse(requireNonNull(base), stored.contentOffset(), length);
    position += length;
    reusedFiles++;
  }

  PutReport commit() throws IOException {
    byte[] ending = landmarks.ending(position);
    write(ending, 0, ending.length);
    return writer.commit();
  }
}
