package io.tiersift.files.posix;

import java.nio.ByteBuffer;
import java.time.Instant;
import org.jspecify.annotations.Nullable;

/**
 * A file's metadata, as {@code statx} reports it.
 *
 * @param mode the permissions, with the setuid, setgid and sticky bits
 * @param born null if the file system does not say
 * @param device what a device file stands for
 */
public record Status(
    FileType kind,
    int mode,
    long uid,
    long gid,
    long size,
    long allocatedBytes,
    int links,
    Instant modified,
    Instant changed,
    @Nullable Instant born,
    Device device,
    Id id) {

  static final int WANTED = 0xFFF;
  private static final int HAS_BIRTH = 0x800;

  /** Identifies a file on this machine. It is the same for all hard links of the file. */
  public record Id(Device fileSystem, long inode) {}

  /** Reads a {@code struct statx}, whose layout is the same on every processor. */
  static Status of(ByteBuffer statx) {
    int mode = Short.toUnsignedInt(statx.getShort(28));
    return new Status(
        FileType.ofMode(mode),
        mode & 07777,
        Integer.toUnsignedLong(statx.getInt(20)),
        Integer.toUnsignedLong(statx.getInt(24)),
        statx.getLong(40),
        512 * statx.getLong(48),
        statx.getInt(16),
        timeAt(statx, 112),
        timeAt(statx, 96),
        (statx.getInt(0) & HAS_BIRTH) == 0 ? null : timeAt(statx, 80),
        new Device(statx.getInt(128), statx.getInt(132)),
        new Id(new Device(statx.getInt(136), statx.getInt(140)), statx.getLong(32)));
  }

  private static Instant timeAt(ByteBuffer statx, int at) {
    return Instant.ofEpochSecond(
        Math.clamp(
            statx.getLong(at), Instant.MIN.getEpochSecond(), Instant.MAX.getEpochSecond() - 5),
        statx.getInt(at + Long.BYTES));
  }

  /**
   * Whether two statuses have the same inode, size and times, so that the content appears
   * unchanged.
   */
  public boolean isSameAs(Status other) {
    return id.inode() == other.id.inode()
        && size == other.size
        && modified.equals(other.modified)
        && changed.equals(other.changed);
  }
}
