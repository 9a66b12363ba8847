package io.tiersift.engine.internal.env;

import io.tiersift.format.Frame;
import io.tiersift.io.disk.Disk;
import io.tiersift.objectstore.ObjectStoreException;
import java.io.IOException;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.util.SplittableRandom;

/**
 * Keeps a store usable on a full disk, whoever filled it. A reserve file holds some space back.
 * Writes that add data are refused unless that file is whole and as much again is free. All other
 * work may delete the file to get room.
 */
public final class DiskReserve {
  public static final String FILE = "reserve";
  private static final int LEAST_SHARE = 16;

  private final Disk disk;
  private final Path directory;
  private final Path file;
  private final int reserveBytes;

  public DiskReserve(Path storeDirectory, Environment env) {
    disk = env.disk();
    directory = storeDirectory;
    file = storeDirectory.resolve(FILE);
    reserveBytes = env.settings().reserveBytes();
  }

  /** Throws unless there is room for more data. */
  public synchronized void admitData(long bytes) throws IOException {
    require(2L * reserveBytes + bytes);
    refill();
  }

  /**
   * Makes room for a container that a clean or a repair writes. It throws rather than take the last
   * eighth of the reserve, which is for the catalog.
   */
  public synchronized void admitCopy(long bytes) throws IOException {
    require(reserveBytes / 8 + bytes);
    releaseUnlessFree(bytes);
  }

  /**
   * Makes room for bookkeeping, such as snapshots and reference counts. It throws rather than leave
   * too little for a clean to copy.
   */
  public synchronized void admitBookkeeping(long bytes) throws IOException {
    require(reserveBytes * 3L / 4 + bytes);
    releaseUnlessFree(bytes);
  }

  /**
   * Deletes the reserve file if free space is short, so that a database can write. It never
   * refuses.
   */
  public synchronized void makeRoom() throws IOException {
    releaseUnlessFree(0);
  }

  private void require(long bytes) throws IOException {
    if (availableBytes() < bytes) {
      throw new ObjectStoreException(
          ObjectStoreException.Reason.FULL,
          "the disk is full at " + directory + ", but for the store's reserve");
    }
  }

  private void releaseUnlessFree(long bytes) throws IOException {
    if (disk.usableBytes(directory) < reserveBytes / 2 + bytes) {
      disk.delete(file);
      // Some file systems free the blocks only once the deletion is committed.
      disk.syncDirectory(directory);
    }
  }

  /** Whether writes that add data are refused. */
  public boolean isFull() throws IOException {
    return availableBytes() < 2L * reserveBytes;
  }

  public boolean isHalfSpent() throws IOException {
    return availableBytes() < reserveBytes / 2;
  }

  /** Returns the free space plus the space that the reserve file holds. */
  public synchronized long availableBytes() throws IOException {
    return disk.usableBytes(directory) + heldBytes();
  }

  /**
   * Grows the reserve file back as far as there is room, before whatever filled the disk takes that
   * room.
   */
  public synchronized void refill() throws IOException {
    long held = heldBytes();
    if (held == reserveBytes) {
      return;
    }
    int step = reserveBytes / LEAST_SHARE;
    int wanted = (int) Math.min(reserveBytes, availableBytes() - step);
    if (wanted >= held + step || wanted == reserveBytes) {
      // Noise, which a compressing file system cannot shrink.
      byte[] noise = new byte[wanted - Frame.HEADER_BYTES];
      new SplittableRandom().nextBytes(noise);
      disk.delete(file);
      disk.write(file, Frame.RESERVE.wrap(noise), Disk.Access.DEFAULT);
    }
  }

  public synchronized long heldBytes() throws IOException {
    try {
      return disk.size(file);
    } catch (NoSuchFileException e) {
      return 0;
    }
  }
}
